#pragma once

#include "shapes/outline/edge.hpp"

namespace szego {

/// A part of an edge, which lies within `bulge` of its chord.
struct EdgePart {
  const Edge* edge;
  double s0, s1;
  Complex a, b;
  double bulge;

  explicit EdgePart(const Edge& whole, double from = 0, double to = 1)
      : edge(&whole),
        s0(from),
        s1(to),
        a(whole.point(from)),
        b(whole.point(to)),
        bulge(whole.bulge(from, to)) {}
  [[nodiscard]] EdgePart first_half() const { return EdgePart(*edge, s0, (s0 + s1) / 2); }
  [[nodiscard]] EdgePart second_half() const { return EdgePart(*edge, (s0 + s1) / 2, s1); }
  /// How far its direction may differ from its chord's.
  [[nodiscard]] double turn() const { return 6 * bulge / modulus(b - a); }
};

}  // namespace szego
