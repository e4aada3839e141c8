#pragma once

#include <optional>

#include "shapes/drawings/dxf/document.hpp"
#include "shapes/drawings/sketch/pen.hpp"

namespace szego {

/// A SPLINE, or such an edge of a hatch, which keeps some groups under other codes.
struct SplineCodes {
  int degree, weights;
  std::optional<int> knot_tolerance;
};
inline constexpr SplineCodes codes_of_entity{71, 41, 42};
inline constexpr SplineCodes codes_of_edge{94, 42, std::nullopt};

/// A rational B-spline, clamped or not. With fit points alone it is the cubic through them, which the sketch
/// notes as a doubt. Throws InputError if its counts do not fit.
void draw_spline(const DxfRecord& record, const SplineCodes& codes, bool is_closed, Pen& pen);

}  // namespace szego
