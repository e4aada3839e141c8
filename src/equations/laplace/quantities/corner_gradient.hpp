#pragma once

#include <vector>

#include "equations/laplace/conditions/border.hpp"
#include "mesh/fans.hpp"

namespace szego {

/// What the conditions at the two ends of a fan say of ∇u at its vertex, apart from the fan's own modes.
struct CornerGradient {
  /// In each wedge. They meet all the conditions, and are 0 if the error is infinite.
  std::vector<Complex> gradients;
  double error = infinity;
  /// If not, the conditions leave a component to the solution.
  bool is_unique = false;
  /// Set if the data make the gradient unbounded: u has a term ρ^exponent, and 1 stands for ρ·log ρ.
  double exponent = not_a_number;
};

/// What the condition at one end of a fan needs of the solution at the vertex: u for Robin's, and for a
/// contact resistance u on its far side less u on the fan's.
struct ValueAtVertex {
  double value = 0, error = 0;
};

CornerGradient corner_gradient(const Border& border, const Fan& fan, ValueAtVertex at_first,
                               ValueAtVertex at_last);

/// The turn at a corner if it is only what a drawing's rounding made of a smooth joint, or else 0.
double drafting_kink(const Border& border, Index face);

/// How far rounding may have turned a corner's sides.
double rounding_of_angle(const Border& border, Index face);

}  // namespace szego
