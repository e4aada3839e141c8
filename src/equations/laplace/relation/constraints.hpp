#pragma once

#include <vector>

#include "equations/laplace/relation/completion.hpp"
#include "mesh/fans.hpp"

namespace szego {

/// One real equation on the state that the global relation does not hold: Σ factor·state[slot] = right.
struct Constraint {
  SparseRow terms{};
  /// The loops whose unknowns it involves. They are left out where it says that the fluxes of `cell` add up
  /// to 0.
  std::vector<Index> loops{};
  Index cell = -1;
  double right = 0;
  /// What it has been multiplied by, to make it a row of unit size.
  double factor = 1;
  /// For a balance of fluxes: a face at whose start it holds.
  Index face = -1;
  /// The same equation in the unknowns without their weights: by node on the loops that this rank keeps, and
  /// by scalar. Both rise.
  SparseRow at_nodes{}, at_scalars{};

  [[nodiscard]] double left(const BoundaryState& state) const;
};

/// Kirchhoff's law at a vertex: round a fan, the jumps of σV add up to 0. The values at the nodes cancel
/// across an interface, and those on a wall that holds u are left out.
Constraint kirchhoff_sum(const Border& border, const DofMap& dofs, const BoundaryState& slots,
                         const Fan& fan);

/// The slot of W at the end of a face with a flux condition.
Index end_slot(const Border& border, const DofMap& dofs, const BoundaryState& slots, Index face);

/// The flux that a solution creates against the constraints, in the user's units.
struct Imbalances {
  /// By face: at the vertex at its start, or on the floating conductor that starts with it.
  std::vector<double> on_faces;
  std::vector<double> in_cells;
};

Imbalances imbalances_of(const Border& border, const Mesh& mesh, const DofMap& dofs,
                         const BoundaryState& state, double scale);

/// The data were divided by `scale`. Some may say nothing but 0 = 0. The last cell's net flux comes last.
/// Terms at the nodes of loops that the mesh leaves out are missing.
std::vector<Constraint> constraints_of(const Border& border, const Mesh& mesh, const DofMap& dofs,
                                       const PanelCompletion& completion, double scale);

}  // namespace szego
