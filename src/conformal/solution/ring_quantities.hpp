#pragma once

#include "conformal/solution/laurent_solution.hpp"

namespace szego {

/// Collective: the energy, the forces and the largest field.
Quantities measure_quantities(const Domain& domain, const LaurentSolution& solved);

}  // namespace szego
