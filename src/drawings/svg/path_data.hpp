#pragma once

#include <string_view>

#include "drawings/pen.hpp"

/// The small languages of SVG's attributes. Each throws InputError for a text that it cannot read.
namespace szego {

inline constexpr std::string_view svg_blanks = " \t\n\r\f,";

/// With `is_filled`, a subpath that is left open gets the straight side that its fill has.
void draw_svg_path(std::string_view data, bool is_filled, Pen& pen);
Affine svg_transform(std::string_view text);
/// In user units; 0 for an empty text.
double svg_length(std::string_view text);

}  // namespace szego
