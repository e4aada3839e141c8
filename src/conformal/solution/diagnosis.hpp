#pragma once

#include "conformal/conditions/curve_condition.hpp"
#include "conformal/solution/laurent_solution.hpp"

namespace szego {

/// A jump or a pole in the data near the largest misfit, as a sentence; or empty.
std::string find_singularity(const Domain& domain, const CurveCondition& curve, double phi, Index N);

/// Where Robin conditions are nearly Neumann's on both curves, a tiny misfit hides a large error in the
/// constant of u. Says so, or is empty. `data` is each curve's largest datum, and `size` that of u.
std::string weakly_fixed_constant(const std::array<CurveCondition, 2>& curves, std::array<double, 2> data,
                                  double defect, double size);

/// What in the geometry keeps `defect` up, if anything does: a corner, a rough table or crowding.
std::string geometric_limit(const Domain& domain, const LaurentSolution& solved);

}  // namespace szego
