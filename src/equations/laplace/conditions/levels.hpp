#pragma once

#include "equations/laplace/conditions/border.hpp"

namespace szego {

/// Chooses the constants that are taken off u, for the whole border and for each cell. The faces must be
/// classified.
void choose_levels(Border& border);

}  // namespace szego
