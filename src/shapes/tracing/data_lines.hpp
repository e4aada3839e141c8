#pragma once

#include <utility>
#include <vector>

#include "szego/types.hpp"

namespace szego {

/// Values at rising t, once round. The last row lies a turn after the first, and two rows at one t are a
/// jump.
struct DataRows {
  std::vector<double> t, values;
  /// How far writing a value down may have moved it.
  double rounding = 0;

  [[nodiscard]] Index steps() const { return std::ssize(t) - 1; }
  /// For the step from row j, which wraps round.
  [[nodiscard]] double width(Index j) const;
  [[nodiscard]] double rise(Index j) const;
  /// Whether row j lies on the line through its neighbours.
  [[nodiscard]] bool is_in_line(Index j) const;
  /// A change in the closing row counts too.
  [[nodiscard]] Index count_jumps() const;
};

/// Lines and monotone cubics through all rows, so that the function never leaves the range of two neighbours.
class DataLines {
 public:
  DataLines(DataRows rows, bool may_curve);

  [[nodiscard]] double operator()(double t) const;
  [[nodiscard]] Index straight_steps() const { return straight_steps_; }
  [[nodiscard]] Index curved_steps() const { return curved_steps_; }
  /// The largest distance from the straight lines between the rows.
  [[nodiscard]] double largest_bulge() const;

 private:
  void curve(Index first, Index end);

  DataRows rows_;
  /// For each step, the slopes at its ends less that of its chord, times its width.
  std::vector<std::pair<double, double>> bends_;
  Index straight_steps_ = 0, curved_steps_ = 0;
};

}  // namespace szego
