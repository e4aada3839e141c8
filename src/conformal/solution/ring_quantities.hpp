#pragma once

#include "conformal/solution/laurent_solution.hpp"

namespace szego {

/// Collective: the energy, the forces and the largest field. `error` is the estimate for u.
Quantities measure_quantities(const Domain& domain, const LaurentSolution& solved, double error);

}  // namespace szego
