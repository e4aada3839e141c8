#pragma once

#include <span>
#include <vector>

#include "drawings/sketch.hpp"

namespace szego {

/// Strokes joined into closed loops, with what that took.
struct Chains {
  struct Loop {
    Path path;
    /// That of its first stroke.
    Index layer;
  };
  std::vector<Loop> loops{};
  Index gaps_closed = 0, duplicates = 0;
  /// The furthest that a vertex was moved.
  double moved = 0;
  /// A point of each open curve or flat loop that was left out.
  std::vector<Complex> strays{};
};

/// Throws InputError, with the place, for a gap that is too wide to close and for curves that branch.
Chains chain_strokes(std::span<const Sketch::Stroke* const> strokes, bool is_drafted);

}  // namespace szego
