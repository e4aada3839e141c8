#pragma once

#include <string>

#include "adaptive/formulation.hpp"
#include "szego/options.hpp"

namespace szego {

bool uses_dense_svd(Index nodes, const Options& options);
/// Whether one rank can factorise the whole system, which has a dense row or column for each scalar and loop.
bool can_afford_factors(Index nodes, const SystemTraits& traits, double bytes_per_rank);
/// The bytes that each of `ranks` ranks needs at its peak.
double panel_memory(Index nodes, const Options& options, int ranks);
/// Roughly the seconds on one core. Only ratios matter.
double panel_cost(Index nodes, const Options& options);
/// Why the mesh does not fit, or empty.
std::string panel_memory_shortage(Index nodes, const Options& options, int ranks, double bytes_per_rank);

}  // namespace szego
