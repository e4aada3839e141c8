#pragma once

#include <optional>

#include "base/cauchy/point_group.hpp"
#include "base/cauchy/pole_weights.hpp"
#include "base/cauchy/power_map.hpp"

namespace szego {

/// A short stretch z(t) of a boundary, for −1 ≤ t ≤ 1, with the domain on its left.
struct Panel {
  /// z(0).
  ExtendedPoint middle;
  /// dz/dt at the nodes.
  AtNodes<Complex> velocity;
  /// The angle through which a line or an arc turns, over 2. NaN for any other shape.
  double bend;
  /// On a power panel the distance from the vertex at one end grows like this power of t's. It is negative if
  /// that end is t = 1. It is 0 on all other panels.
  int power = 0;
  ExtendedPoint vertex{};

  [[nodiscard]] double length() const;
  /// Whether z(t) is one-to-one wherever near weights are needed. A panel that is not must be split.
  [[nodiscard]] bool is_simple() const;
};

/// A panel's z(t), continued to complex t. All points are measured from the centre of its nodes, which is the
/// panel's middle, or a power panel's vertex.
class PanelMap {
 public:
  explicit PanelMap(const Panel& panel);

  [[nodiscard]] const PointGroup& nodes() const { return nodes_; }
  [[nodiscard]] Complex point(Complex t) const;
  [[nodiscard]] Complex velocity(Complex t) const;
  /// No point further than this needs near weights.
  [[nodiscard]] double reach() const { return reach_; }
  /// The same for the ellipse of this size, which is at most near_ellipse.
  [[nodiscard]] double reach(double ellipse) const {
    return power_ ? power_->reach(ellipse) : ellipse / 2 * nodes_.radius;
  }
  [[nodiscard]] bool is_power_panel() const { return power_.has_value(); }
  /// The t at which z(t) = z, if z is too near for the plain Gauss rule.
  [[nodiscard]] std::optional<Complex> near_preimage(Complex z) const;
  /// The t of the panel's point that is nearest to z, which must be near.
  [[nodiscard]] double foot_of(Complex z) const;
  /// From z to the panel, within a small factor.
  [[nodiscard]] double rough_distance(Complex z) const;
  /// Weights for the values of f at the nodes that give ∫ f dζ/(ζ − z), however near z = z(t) is. On the
  /// panel itself, the sign of the zero in Im t chooses the side: + is the left.
  [[nodiscard]] AtNodes<Complex> near_weights(Complex z, Complex t) const;

  /// The same for the values of df/dζ.
  [[nodiscard]] AtNodes<Complex> weights_of_derivative(Complex z, Complex t) const {
    return power_ ? power_->weights_of_derivative(t) : near_weights(z, t);
  }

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
  std::optional<PowerMap> power_;
};

/// The slope in t of an error of size 1 that is as rough as a panel allows.
inline constexpr double slope_of_rough_error = 150;

}  // namespace szego
