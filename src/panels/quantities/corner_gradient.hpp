#pragma once

#include "panels/border/border.hpp"

namespace szego {

/// What the conditions on a corner's two sides say of f′ there, apart from the corner's own modes.
struct CornerGradient {
  /// It meets both conditions, and is 0 if the error is infinite.
  Complex derivative = 0;
  double error = infinity;
  /// If not, the sides fix one component twice and leave the other to the solution.
  bool is_unique = false;
  /// Set if the data make the gradient unbounded: u has a term ρ^exponent, and 1 stands for ρ·log ρ.
  double exponent = not_a_number;
};

/// At the start of a face. A Robin condition needs `u` there, which is off by up to `error_of_u`.
CornerGradient corner_gradient(const Border& border, Index face, double u, double error_of_u);

/// The turn at a corner if it is only what a drawing's rounding made of a smooth joint, or else 0.
double drafting_kink(const Border& border, Index face);
/// How far rounding may have turned a corner's sides.
double rounding_of_angle(const Border& border, Index face);

}  // namespace szego
