#pragma once

#include "panels/border/border.hpp"

namespace szego {

/// The cells, loops and faces of a problem, before its conditions cut them further. Throws InputError, under
/// a wall's or a region's name, unless they make a domain.
Border lay_out(const GeneralProblem& problem, double tolerance);

/// Throws InputError unless the walls bound one domain, and neither touch nor end on a horizon.
void require_walls_apart(const GeneralProblem& problem);

}  // namespace szego
