#pragma once

#include <vector>

#include "equations/laplace/solution/mesh_solution.hpp"

namespace szego {

/// Collective: ∫ σ∂u/∂n ds over each face of a wall, in the user's units. It is 0 for the others, and on a
/// loop that has only one flux to report.
///
/// Only sums over what is reported apart are accurate. Such a sum is infinite where the data jump at its end,
/// or where it goes on for ever.
std::vector<double> fluxes_by_face(const MeshSolution& solved);

}  // namespace szego
