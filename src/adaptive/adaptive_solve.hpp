#pragma once

#include <optional>
#include <span>
#include <vector>

#include "adaptive/mesh_operators.hpp"
#include "adaptive/mesh_solver.hpp"
#include "adaptive/system_solver.hpp"

namespace szego {

/// Of the solution that the formulation has kept.
struct AdaptiveResult {
  Misfit misfit;
  Report report;
};

/// Collective: solves, estimates, marks and refines, from a rank's own `spans`, until `defect` meets the
/// tolerance or a fixed N is spent. The options must be resolved. The counts go on from an `earlier` report.
/// Throws OutOfMemory if not even the first mesh fits.
AdaptiveResult refine_and_solve(const Comm& comm, Formulation& formulation, std::vector<Span> spans,
                                const Options& options, double bytes_per_rank, Workspace& workspace,
                                const Report* earlier = nullptr);

/// One of the problems on a mesh. It starts from the `start`, if there is one, and leaves its own unknowns
/// there.
struct MeshLoad {
  Formulation* formulation;
  const Options* options;
  std::optional<MeshUnknowns>* start;
};

/// Collective: solves loads with one matrix on one mesh, as accurately as their options' one tolerance asks,
/// and measures their misfits. The workspace keeps the mesh's operators.
std::vector<AdaptiveResult> solve_on_mesh(const Comm& comm, std::span<const MeshLoad> loads,
                                          const std::vector<Span>& spans, Patience patience,
                                          double bytes_per_rank, Workspace& workspace);

}  // namespace szego
