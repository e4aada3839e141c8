#pragma once

#include <span>
#include <vector>

#include "szego/domain.hpp"

namespace szego {

/// A curve as seen from the circle that fits it. The curve runs clockwise, and is given at equal steps of a
/// smooth parameter.
class PolarView {
 public:
  explicit PolarView(std::span<const Complex> points);

  [[nodiscard]] const Circle& circle() const { return circle_; }
  /// The root mean square of the distance from the circle.
  [[nodiscard]] double distance() const;

  struct FirstOrder {
    /// The step adds Σ coefficients[k]·(radius/(z − centre))ᵏ.
    std::vector<Complex> coefficients;
    /// A bound on how far its derivative lies from 1, and the part of that from the upper half of its terms.
    double distortion = 0, distortion_of_tail = 0;
    /// What it removes of distance().
    double share_removed = 0;
    /// The curve is too far from round for more terms, however many points it has.
    bool is_cut_short = false;
  };
  /// The step that makes the curve round to first order. Its distortion is infinite if the curve turns back.
  [[nodiscard]] FirstOrder first_order() const;

 private:
  Circle circle_;
  /// At each point: the direction, log(distance/radius), and its share of the whole angle.
  std::vector<Complex> directions_;
  std::vector<double> heights_, shares_;
};

}  // namespace szego
