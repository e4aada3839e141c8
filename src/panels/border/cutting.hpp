#pragma once

#include <span>

#include "panels/border/border.hpp"

namespace szego {

/// Cuts the walls' faces wherever a part begins or the data jump or kink, and gives each its rule.
void cut_walls(std::span<const Index> first_rules, double tolerance, Border& border);

}  // namespace szego
