#pragma once

#include <optional>

#include "base/cauchy/point_group.hpp"

namespace szego {

/// A short stretch z(t) of a boundary, for −1 ≤ t ≤ 1, with the domain on its left.
struct Panel {
  /// z(0).
  ExtendedPoint middle;
  /// dz/dt at the nodes.
  AtNodes<Complex> velocity;
  /// The angle through which a line or an arc turns, over 2. NaN for any other shape.
  double bend;

  [[nodiscard]] double length() const;
  /// Whether z(t) is one-to-one wherever near weights are needed. A panel that is not must be split.
  [[nodiscard]] bool is_simple() const;
};

/// A panel's z(t), continued to complex t. All points are measured from the panel's middle.
class PanelMap {
 public:
  explicit PanelMap(const Panel& panel);

  [[nodiscard]] const PointGroup& nodes() const { return nodes_; }
  [[nodiscard]] Complex point(Complex t) const;
  [[nodiscard]] Complex velocity(Complex t) const;
  /// No point further than this needs near weights.
  [[nodiscard]] double reach() const { return reach_; }
  /// The t at which z(t) = z, if z is too near for the plain Gauss rule.
  [[nodiscard]] std::optional<Complex> near_preimage(Complex z) const;
  /// From z to the panel, within a small factor.
  [[nodiscard]] double rough_distance(Complex z) const;
  /// Weights for the values of f at the nodes that give ∫ f dζ/(ζ − z), however near z = z(t) is. On the
  /// panel itself, the sign of the zero in Im t chooses the side: + is the left.
  [[nodiscard]] AtNodes<Complex> near_weights(Complex z, Complex t) const;

  /// (z(t) − z(s))/(t − s).
  [[nodiscard]] Complex chord(double s, Complex t) const;

 private:
  PointGroup nodes_;
  AtNodes<Complex> velocity_;
  double bend_, reach_;
  /// z(t) = scale·Σ powers[k]·t^(k+1), with `terms` of them. A line or an arc has only the scale.
  Complex scale_;
  AtNodes<Complex> powers_{};
  int terms_ = 0;
};

/// The slope in t of an error of size 1 that is as rough as a panel allows.
inline constexpr double slope_of_rough_error = 150;

/// |t − 1| + |t + 1|, which is 2 on the panel and grows on ellipses round it.
inline double ellipse_size(Complex t) { return modulus(t - 1.0) + modulus(t + 1.0); }

}  // namespace szego
