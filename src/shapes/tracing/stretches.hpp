#pragma once

#include <vector>

#include "shapes/tracing/table_points.hpp"

namespace szego {

/// The points from `first` to `last`, which may lie beyond the end of the table.
struct PointStretch {
  Index first, last;
  bool is_straight;
};

/// Divides an outline at its corners and at the ends of its straight sides.
class Division {
 public:
  /// The points must outlive it.
  explicit Division(const TablePoints& points);

  /// In order, once round. It is empty if the outline is smooth throughout.
  [[nodiscard]] std::vector<PointStretch> stretches() const;
  /// Makes the step from point j a straight side.
  void straighten(Index j);

  /// Whether the spacing follows a plan, so that a long step is no accident.
  [[nodiscard]] bool is_spaced_by_plan() const { return is_spaced_by_plan_; }
  /// Whether some side is straight on its own evidence, and not just for want of a curve.
  [[nodiscard]] bool has_plain_side() const { return has_plain_side_; }
  [[nodiscard]] Index count_breaks() const;

 private:
  [[nodiscard]] double curvature(Index j) const;
  [[nodiscard]] bool follows_its_neighbours(Index j) const;
  [[nodiscard]] bool is_inside_even_arc(Index j) const;
  [[nodiscard]] bool is_peak_of_a_bend(Index j) const;
  [[nodiscard]] bool is_flat(Index j) const;
  [[nodiscard]] Index end_of_straight_run(Index first) const;
  [[nodiscard]] bool bends_away(Index end, Index direction, Complex along) const;
  void mark_straight_runs();
  [[nodiscard]] bool is_straight(Index first, Index last) const;
  [[nodiscard]] bool can_be_a_curve(Index first, Index last) const;

  const TablePoints& points_;
  std::vector<bool> is_break_;
  bool is_spaced_by_plan_, has_plain_side_ = false;
};

/// The median size of the turns at the points from `first` up to `end`.
double median_turn(const TablePoints& points, Index first, Index end);

}  // namespace szego
