#pragma once

#include <vector>

#include "equations/laplace/relation/constraints.hpp"
#include "mesh/mesh_part.hpp"

namespace szego {

/// The squared norm of a unit flux's logarithm over the rim of a cell of weight 1, roughly.
inline constexpr double weight_of_logarithm = 0.02;

/// Collective: the constraints as rows of unit size, with their entries in the unknowns. Each has the terms
/// on the loops that this rank keeps. Those that say 0 = 0 are left out.
std::vector<Constraint> constraint_rows(const Border& border, const MeshPart& part, const DofMap& dofs,
                                        const PanelCompletion& completion, double scale);

}  // namespace szego
