#pragma once

#include <array>
#include <span>
#include <vector>

#include "shapes/drawings/dxf/document.hpp"
#include "shapes/drawings/sketch/pen.hpp"

namespace szego {

/// A side of a polyline: a line, or an arc whose tangent turns to the left by `sweep`.
struct PolylineSide {
  Complex start, end;
  double sweep;
  /// At its start and its end.
  std::array<double, 2> widths;
};

/// From records that each have a vertex, with the bulge and the widths of the side that leaves it.
std::vector<PolylineSide> sides_through(std::span<const DxfRecord> vertices, bool is_closed,
                                        std::array<double, 2> usual_widths = {});

/// Sides that have a width make a filled band, with mitred joints.
void draw_polyline(std::span<const PolylineSide> sides, Pen& pen);

}  // namespace szego
