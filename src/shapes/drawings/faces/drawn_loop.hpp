#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "shapes/drawings/sketch/sketch.hpp"

namespace szego {

/// A closed curve of a drawing. It may cross itself and others.
struct DrawnLoop {
  /// The loops are numbered in this order, and then by falling area.
  enum Origin : std::uint8_t {
    curve,  ///< a closed curve, or a chain without branches
    face,   ///< one of the faces that branching curves bound
    hatch,
  };
  /// Each time that the file draws it.
  struct Instance {
    Index layer, fill;
    bool is_reversed = false;
  };

  Path path;
  /// Without its sign.
  double area;
  std::vector<Instance> instances{};
  Origin origin = curve;
};

/// Makes the edges meet, and drops sides that are rounding. `moved` grows to the furthest move. Returns
/// nothing for a loop that is flat.
std::optional<DrawnLoop> close_loop(std::vector<Edge> edges, const Slack& slack, double& moved);

/// It rises as the area falls, and has few digits, so that rounding does not reorder loops of the same size.
inline float rank_by_area(double area) { return static_cast<float>(-std::log(area)); }

/// With the straight side that the fill of an open stroke has.
Sketch::Stroke closed_by_chord(Sketch::Stroke stroke);

}  // namespace szego
