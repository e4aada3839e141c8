#pragma once

#include <string_view>

#include "shapes/drawings/sketch/pen.hpp"

namespace szego {

inline constexpr std::string_view svg_blanks = " \t\n\r\f,";

/// Draws the attribute d. With `is_filled`, a subpath that is left open gets the straight side that its fill
/// has. Throws InputError for a text that it cannot read.
void draw_svg_path(std::string_view data, bool is_filled, Pen& pen);

}  // namespace szego
