#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "shapes/drawings/faces/drawn_loop.hpp"

namespace szego {

/// An edge of an open curve.
struct LooseEdge {
  const Edge* edge;
  const Sketch::Stroke* stroke;
};

/// The faces that loose edges bound, among themselves or with loops, where they branch, overlap or end on
/// each other.
struct Web {
  enum class Part : std::uint8_t {
    stray,   ///< it ends in the open, or only divides a loop
    repeat,  ///< it runs along a loop
    side,    ///< it bounds a face
  };

  std::vector<DrawnLoop> faces{};
  /// For each loose edge: its part, and whether its start and its end meet nothing.
  std::vector<Part> parts{};
  std::vector<std::array<bool, 2>> is_free{};
  /// A point of a face that is built onto a loop, and of one that other faces surround.
  std::optional<Complex> annex{}, inner_face{};
  double moved = 0;
};

/// An edge with a free end is a centre line or the like, and bounds nothing unless it `trims` such ends.
/// `extent` is that of the drawing.
Web web_of(std::span<const LooseEdge> edges, std::span<const Path* const> loops, const Slack& slack,
           double extent, bool trims);

}  // namespace szego
