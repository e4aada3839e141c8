#pragma once

#include <vector>

#include "outline/edge.hpp"
#include "szego/general.hpp"

namespace szego {

/// Each wall's paths, with the domain on their left. Many may change places, and `side` numbers them. Throws
/// InputError, under a wall's name, unless they bound one domain.
std::vector<std::vector<Path>> lay_out(const GeneralProblem& problem);

}  // namespace szego
