#pragma once

#include "shapes/drawings/dxf/document.hpp"
#include "shapes/drawings/sketch/pen.hpp"

namespace szego {

/// Draws the boundary of a HATCH as the rings of one fill, whatever its pattern.
void draw_hatch(const DxfRecord& hatch, Pen& pen);

}  // namespace szego
