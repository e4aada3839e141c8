#pragma once

#include "shapes/drawings/sketch/pen.hpp"

namespace szego {

/// centre + major·cos t + minor·sin t, for t from `first` up to `last`.
struct DxfArc {
  Complex centre, major, minor;
  double first, last;
  /// A whole turn in the unit of those angles: 360, or 2π.
  double turn;

  /// Whether the angles are the same but for rounding. They could then mean nothing, or a whole turn.
  [[nodiscard]] bool has_same_ends() const;
  /// Ends that are the same give a whole ellipse.
  void draw(Pen& pen) const;
};

}  // namespace szego
