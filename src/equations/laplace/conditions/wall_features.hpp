#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "base/numerics/plane.hpp"
#include "szego/general.hpp"

namespace szego {

/// A range of x. It starts empty.
struct XRange {
  double first = infinity, last = -infinity;
  void include(const XRange& other) {
    first = std::min(first, other.first);
    last = std::max(last, other.last);
  }
  [[nodiscard]] bool is_empty() const { return first > last; }
  /// The furthest that it reaches from a place.
  [[nodiscard]] double reach_from(double x) const { return is_empty() ? 0 : std::max(last - x, x - first); }
};

/// Where something happens along a line without end. It is sought on all scales, round x = 0, round the
/// drawing and round the functions' landmarks.
struct LineFeatures {
  /// Beyond these, the functions that settle are within a tenth, a thousandth and a rounding of their limits.
  XRange core, flanks, tails;
  /// Each rise and fall, at half its height.
  std::vector<XRange> bumps;
  /// Whether the core is more than one step.
  bool has_width = false;
  /// Whether some function has no limit, or none that it comes within a rounding of.
  bool never_settles = false;
  /// Whether a formula for the data showed nothing but one value.
  bool seems_constant = false;
  /// At the left end and at the right: whether the wall holds u or draws it, and does not just give a flux.
  std::array<bool, 2> holds_u{};
  /// The longest b/a at those ends.
  double robin_length = 0;
};

/// For the line at `height`, which is the wall's `side`. The drawing has this middle and size, or the size 0.
LineFeatures features_of(const Wall& wall, double height, Index side, double middle, double size);

/// The same for the derivative of a far field, whose poles show as bumps.
LineFeatures features_of(const ComplexFunction& far_derivative, double height, double middle, double size);

}  // namespace szego
