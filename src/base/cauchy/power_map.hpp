#pragma once

#include "base/numerics/legendre.hpp"
#include "base/numerics/plane.hpp"

namespace szego {

/// The z(t) of a line or an arc whose distance from one end, the vertex, grows like a power of t's. All
/// points are measured from the vertex.
class PowerMap {
 public:
  /// `power` is negative if the vertex is at t = 1. The others are as in a Panel.
  PowerMap(int power, const AtNodes<Complex>& velocity, double bend);

  /// The most by which an arc may turn, so that it is one-to-one wherever near weights are needed.
  [[nodiscard]] static double largest_turn(int power);

  [[nodiscard]] double length() const { return modulus(arm_); }
  /// No point further than this is within the ellipse of that size.
  [[nodiscard]] double reach(double ellipse) const;

  // These are as in a PanelMap.
  [[nodiscard]] Complex point(Complex t) const;
  [[nodiscard]] Complex velocity(Complex t) const { return chord(t, t); }
  [[nodiscard]] Complex chord(Complex s, Complex t) const;
  [[nodiscard]] Complex preimage(Complex z) const;
  [[nodiscard]] double foot_of(Complex z) const;
  [[nodiscard]] AtNodes<Complex> near_weights(Complex t) const;
  [[nodiscard]] AtNodes<Complex> weights_of_derivative(Complex t) const;

 private:
  /// u, which is 0 at the vertex and 1 at the other end.
  [[nodiscard]] Complex root(Complex t) const { return (1.0 + way_ * t) / 2.0; }
  /// The w at which the line or the arc reaches z.
  [[nodiscard]] Complex share_at(Complex z) const;
  /// Σₖ factor(uₖ)·∫ f du/(u − uₖ), times g.
  template <class Factor>
  [[nodiscard]] AtNodes<Complex> over_roots(Complex t, const Factor& factor) const;

  int power_;
  /// 1 if t leads away from the vertex, and otherwise −1.
  double way_;
  /// Going away from the vertex: the angle through which it turns, and its first tangent times its length.
  double turn_;
  Complex arm_;
};

}  // namespace szego
