#pragma once

#include "shapes/drawings/svg/cascade.hpp"
#include "shapes/drawings/svg/values.hpp"

namespace szego {

/// Whether an element is a path or a basic shape.
bool is_svg_shape(const SvgElement& element);
/// With `closes`, an open subpath gets the straight side that its fill has.
void draw_svg_shape(const SvgElement& element, const SvgStyle& style, const Yardstick& yardstick, bool closes,
                    Pen& pen);

}  // namespace szego
