#pragma once

#include <string>

#include "conformal/conditions/curve_condition.hpp"
#include "conformal/solution/laurent_solution.hpp"

namespace szego {

/// A jump or a pole in the data near the largest misfit, as a sentence; or empty.
std::string find_singularity(const Domain& domain, const CurveCondition& curve, double phi, Index N);

/// What in the geometry keeps `defect` up, if anything does: a corner, a rough table or crowding.
std::string geometric_limit(const Domain& domain, const LaurentSolution& solved);

}  // namespace szego
