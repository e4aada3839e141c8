#pragma once

#include <string>

#include "szego/options.hpp"

namespace szego {

/// The sizes of a mesh, as far as the cost depends on them.
struct MeshSizes {
  Index nodes, loops_with_flux = 0;
};

bool uses_dense_svd(Index nodes, const Options& options);
/// The bytes that each of `ranks` ranks needs at its peak.
double panel_memory(const MeshSizes& sizes, const Options& options, int ranks);
/// Roughly the seconds on one core. Only ratios matter.
double panel_cost(const MeshSizes& sizes, const Options& options);
/// Why the mesh does not fit, or empty.
std::string panel_memory_shortage(const MeshSizes& sizes, const Options& options, int ranks,
                                  double bytes_per_rank);

}  // namespace szego
