#pragma once

#include <vector>

#include "equations/laplace/conditions/border.hpp"

namespace szego {

/// Sets of panels that face each other across narrow gaps, where the relation is nearly singular.
struct NearSingularBlocks {
  /// Each rises, and holds both panels of an interface.
  std::vector<std::vector<Index>> panels;
  /// The least width of a gap, over half the length of the shorter panel beside it.
  double narrowest;
};

NearSingularBlocks find_near_singular_blocks(const Border& border, const Mesh& mesh);

}  // namespace szego
