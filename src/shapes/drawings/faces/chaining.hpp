#pragma once

#include <optional>
#include <span>
#include <vector>

#include "shapes/drawings/faces/webs.hpp"

namespace szego {

/// Strokes joined into closed loops, with what that took.
struct Chains {
  std::vector<DrawnLoop> loops{};
  Index gaps_closed = 0, duplicates = 0;
  /// The furthest that a vertex was moved.
  double moved = 0;
  /// A point of each open curve or flat loop that was left out.
  std::vector<Complex> strays{};
  /// A point of open curves that span more than all the loops do.
  std::optional<Complex> lost_outline{};
  /// As a Web has them; and a point of a face whose sides had to be trimmed.
  std::optional<Complex> annex{}, inner_face{}, trimmed_face{};

  void append(Chains other);
};

/// Closed strokes and chains without branches become loops, and so do the faces that other curves bound.
/// Throws DrawingFault for a gap that is too wide to close.
Chains chain_strokes(std::span<const Sketch::Stroke* const> strokes, const Sketch& sketch);

}  // namespace szego
