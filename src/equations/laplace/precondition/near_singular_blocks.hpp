#pragma once

#include "adaptive/formulation.hpp"
#include "equations/laplace/conditions/border.hpp"

namespace szego {

/// Collective.
NearSingularBlocks find_near_singular_blocks(const Border& border, const MeshPart& part);

}  // namespace szego
