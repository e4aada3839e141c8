#pragma once

#include <vector>

#include "shapes/outline/edge.hpp"
#include "shapes/tracing/stretches.hpp"

namespace szego {

/// An outline drawn through a table's points, with lines, arcs and splines.
struct Tracing {
  Path path;
  Index corners = 0, sides = 0, curves = 0;
  /// For the step from each point: the outline halfway along it.
  std::vector<Complex> middles{};
  /// For the same steps: whether the outline is curved there, and whether that is a fillet, which meets its
  /// neighbours without a corner, and one of them is straight.
  std::vector<bool> is_curved{}, is_fillet{};
  /// The largest distances of the points from the outline, and of the outline from their polygon.
  double fit_distance = 0, polygon_distance = 0;
};

Tracing trace_polygon(const TablePoints& points);
/// One closed spline, whatever the points are like.
Tracing trace_spline(const TablePoints& points);
/// Follows the division. Where a curve would stray from the polygon or meet another, it straightens that
/// step.
Tracing trace(const TablePoints& points, Division division);

}  // namespace szego
