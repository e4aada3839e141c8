#pragma once

#include "mesh/layout.hpp"

namespace szego {

/// The cells, loops and faces of a problem, before its conditions cut them further. Throws InputError, under
/// a wall's or a region's name, unless they make a domain.
Layout lay_out(const GeneralProblem& problem, const HorizonMaker& horizon_of);

/// Throws InputError unless the walls bound one domain, and neither touch nor end on a horizon.
void require_walls_apart(const GeneralProblem& problem);

}  // namespace szego
