#pragma once

#include <array>

#include "conformal/conditions/curve_condition.hpp"
#include "conformal/solution/laurent_solution.hpp"

namespace szego {

/// The points a curve that this solution needs for a check, or `least` if that is more.
Index points_to_check(const LaurentSolution& solved, Index least);

/// Collective: measures `defect` and `error` on at least `points` points a curve, none of which was fitted,
/// and keeps some boundary values. It looks only at the Laurent series, so it is blind to how that was found.
void measure_accuracy(const Problem& problem, const std::array<CurveCondition, 2>& curves, Index points,
                      LaurentSolution& solved);

}  // namespace szego
