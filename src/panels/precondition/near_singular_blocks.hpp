#pragma once

#include <vector>

#include "panels/border/mesh.hpp"

namespace szego {

/// Sets of panels on which the relation is nearly singular, each in rising order: the two walls of a narrow
/// gap, which almost any slowly varying f satisfies.
std::vector<std::vector<Index>> find_near_singular_blocks(const Mesh& mesh);

}  // namespace szego
