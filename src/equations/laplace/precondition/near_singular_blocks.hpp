#pragma once

#include "adaptive/formulation.hpp"
#include "equations/laplace/conditions/border.hpp"

namespace szego {

NearSingularBlocks find_near_singular_blocks(const Border& border, const Mesh& mesh);

}  // namespace szego
