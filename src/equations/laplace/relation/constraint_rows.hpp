#pragma once

#include <vector>

#include "equations/laplace/relation/constraints.hpp"
#include "mesh/mesh_part.hpp"

namespace szego {

/// The squared norm of a unit flux's logarithm over the rim of a cell of weight 1, roughly.
inline constexpr double weight_of_logarithm = 0.02;

/// The constraints in which a rank has terms or entries, in the order of their keys. The owner of each has
/// its row.
struct ConstraintRows {
  std::vector<Constraint> list;
  Sharing sharing;
};

/// Collective: the constraints as rows of unit size, with their entries in the unknowns. Those that say 0 = 0
/// are left out.
ConstraintRows constraint_rows(const Border& border, const MeshPart& part, const DofMap& dofs,
                               const PanelCompletion& completion, double scale);

}  // namespace szego
