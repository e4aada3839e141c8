#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "adaptive/adaptive_solve.hpp"
#include "equations/laplace/solution/misfit.hpp"

namespace szego {

/// A solution on its last mesh. Every rank has all of it.
struct MeshSolution {
  const Border* border;
  std::shared_ptr<const Mesh> mesh;
  /// The data were divided by this power of two, and so is everything here.
  double scale;
  BoundaryState state;
  PanelMisfit misfit;
  Report report;

  /// The size of u without its level, over the whole size.
  [[nodiscard]] double share_beside_level() const {
    const double level = std::max(std::abs(border->level), std::abs(border->floating_level));
    return fraction_beside_level(misfit, level / scale);
  }
};

/// Collective: refines a mesh, from `spans`, until `defect` meets the tolerance or a fixed N is spent. The
/// border must outlive the result. The counts go on from an `earlier` report. Throws Error if not even the
/// first mesh fits in memory.
MeshSolution solve_adaptively(const Comm& comm, const Border& border, const Runs& runs,
                              std::vector<Span> spans, const Options& options, double bytes_per_rank,
                              const Report* earlier = nullptr, Workspace* workspace = nullptr);

}  // namespace szego
