#pragma once

#include <span>
#include <string>
#include <vector>

#include "shapes/drawings/chosen_loops.hpp"

/// What the layers of a drawing look like, for guessing what they stand for.
namespace szego {

struct LayerFills {
  /// Whether some stroke is white, is a hatch's, or is unfilled.
  bool has_white = false, has_hatch = false, has_outline = false;
  /// Whether every stroke is white, is the paper, or is open.
  bool is_white = true, is_paper = true, is_open = true;
};
LayerFills fills_on(const Sketch& sketch, const std::vector<std::string>& layers);

/// Whether some two of these shapes share a stretch of their rims or cross, or one hatch lies on another. A
/// shape that only lies within another may as well be a hole.
bool are_materials(const Sketch& sketch, std::span<const DrawingChoice> choices);

}  // namespace szego
