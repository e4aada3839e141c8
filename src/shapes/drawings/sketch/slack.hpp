#pragma once

namespace szego {

/// How far the curves of a drawing may miss each other and still be meant to meet, in shares of their extent.
struct Slack {
  /// Curves that are this near are one curve, and a side this short is rounding.
  double same_curve, shortest_side;
  /// The widest gap that is closed between shapes, and between the ends of curves.
  double widest_sliver, widest_gap = 1e-4;
};

/// People and their programs round more than surveys do.
inline constexpr Slack drafted_slack{.same_curve = 1e-6, .shortest_side = 1e-6, .widest_sliver = 1e-4};
inline constexpr Slack surveyed_slack{.same_curve = 1e-9, .shortest_side = 1e-11, .widest_sliver = 1e-6};

}  // namespace szego
