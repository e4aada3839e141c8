#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "adaptive/adaptive_solve.hpp"
#include "adaptive/mesh_solver.hpp"
#include "equations/laplace/solution/cut_problem.hpp"
#include "equations/laplace/solution/misfit.hpp"

namespace szego {

/// What the dual-weighted residual adds to a quantity, and how far the sum may be off. That is NaN for a
/// quantity that has no dual solution.
struct Correction {
  double change = 0, error = not_a_number;
};

struct Corrections {
  /// The fluxes by wall, and by wall and part.
  std::vector<Correction> walls{};
  std::vector<std::vector<Correction>> parts{};
  Correction energy{};
};

/// A solution on its last mesh. A rank has its own panels, and all that belongs to the loops and the cells.
struct MeshSolution {
  std::shared_ptr<const CutProblem> problem;
  std::shared_ptr<const MeshPart> part;

  /// The data were divided by this power of two, and so is everything here.
  double scale;
  BoundaryState state;
  PanelMisfit misfit;
  Report report;
  /// The error of u over the misfit. It is known once there is an error estimate.
  double gain = 1;
  /// With `digits` only.
  std::optional<Corrections> corrections{};

  [[nodiscard]] const Comm& comm() const { return part->comm; }
  [[nodiscard]] const Mesh& mesh() const { return part->mesh; }
  [[nodiscard]] const Border& border() const { return problem->border; }
  [[nodiscard]] const DofMap& dofs() const { return problem->dofs; }
  /// The size of u without its level, over the whole size.
  [[nodiscard]] double share_beside_level() const {
    const double level = std::max(std::abs(border().level), std::abs(border().floating_level));
    return fraction_beside_level(misfit, level / scale);
  }
};

/// Collective: gives every rank the whole of a solution, as that of one rank alone.
MeshSolution gathered(MeshSolution solved);

/// Collective: refine_and_solve for Laplace's equation. Only a Solver calls it.
MeshSolution solve_adaptively(const Comm& comm, std::shared_ptr<const CutProblem> problem,
                              std::vector<Span> spans, const Options& options, double bytes_per_rank,
                              Workspace& workspace, const Report* earlier);

struct PosedLoad {
  std::shared_ptr<const CutProblem> problem;
  Options options;
  std::optional<MeshUnknowns>* start;
};
/// The same for solve_on_mesh.
std::vector<MeshSolution> solve_on_spans(const Comm& comm, std::span<const PosedLoad> loads,
                                         const std::vector<Span>& spans, Patience patience,
                                         double bytes_per_rank, Workspace& workspace);

}  // namespace szego
