#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "shapes/outline/edge.hpp"

namespace szego {

/// Edges along some points. An edge's t0 and t1 are lengths from the first point, and so are the `places`.
struct JoinedPoints {
  std::vector<Edge> edges;
  /// Where the edges pass each point.
  std::vector<double> places;

  [[nodiscard]] Complex at(double place) const;
};

struct SplineEnds {
  /// Unit tangents, where they are given.
  std::array<std::optional<Complex>, 2> directions{};
  /// The last point is the first again, and the spline goes smoothly through it.
  bool is_closed = false;
};

/// A cubic spline in chord length that passes within `tolerance` of every point. It goes through all of them
/// unless they are very many, or so close that their rounding would bend it.
JoinedPoints spline_along(std::span<const Complex> points, const SplineEnds& ends, double tolerance);

}  // namespace szego
