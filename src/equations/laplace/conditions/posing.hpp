#pragma once

#include <span>

#include "equations/laplace/conditions/border.hpp"

namespace szego {

/// Throws InputError under the key at fault. Breaks in the data below `tolerance` may be passed over. A
/// horizon is so far off that it echoes the larger of that and `least_echo`.
Border make_border(const GeneralProblem& problem, double tolerance, Index survey_points,
                   Posing posing = Posing::as_given, double least_echo = 0);

/// The same faces with other Laplace conditions, one for each of the walls' rules, and with no far field or
/// source. The conditions are trusted to balance their fluxes.
Border with_conditions(Border border, std::span<const WallCondition> conditions, double tolerance,
                       Complex gradient = 0);

/// The same faces with u = 0 on the first loop and u = 1 on the others.
Border with_capacitor_data(Border border);

}  // namespace szego
