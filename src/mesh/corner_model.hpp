#pragma once

#include "mesh/mesh.hpp"

namespace szego {

/// What the last panel at a corner leaves unresolved, by its length and its power, for a solution of size 1.
class CornerModel {
 public:
  /// For the corner at which a span starts.
  CornerModel(const Layout& layout, const Span& span, const Corner& corner);

  /// Whether a power panel may stand at that corner.
  [[nodiscard]] bool applies() const { return applies_; }
  /// The first Legendre coefficient that a panel up to the depth `far` lacks.
  [[nodiscard]] double error(double far, int power) const;
  /// The same for an ordinary panel at that depth, times the size of its Bernstein ellipse to the `order`.
  [[nodiscard]] double error_beside(double depth) const;
  /// The least power that brings that down to `goal`, or 0 if none does.
  [[nodiscard]] int power_for(double far, double goal) const;

 private:
  double exponent_;
  /// Of the whole face: its length over the corner's radius, and the angle through which it turns.
  double length_, turn_;
  /// Whether all the corner's exponents are multiples of the first.
  bool is_wedge_;
  bool applies_;
};

}  // namespace szego
