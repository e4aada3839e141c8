#pragma once

#include <span>

#include "panels/border/border.hpp"

namespace szego {

/// Adds a wall's loops to the border, in faces that end wherever a part begins or the data jump or kink.
void cut_wall(Index wall, std::span<const Path> paths, Index first_rule, double tolerance, Border& border);

}  // namespace szego
