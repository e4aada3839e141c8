#pragma once

#include <vector>

#include "shapes/outline/edge.hpp"

namespace szego {

/// A point at which two edges cross, or come nearest to each other.
struct Meeting {
  /// The parameters on the two.
  double s, t;
  double gap;
  /// Of the angle between the two.
  double sine;
};

/// Where two edges cross, and where they are parallel and at most `reach` apart. They touch within `within`.
/// A stretch that they share gives nothing, and a meeting may be listed more than once.
std::vector<Meeting> find_meetings(const Edge& first, const Edge& second, double within, double reach);

}  // namespace szego
