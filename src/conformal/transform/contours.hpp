#pragma once

#include <algorithm>
#include <functional>

#include "szego/transform.hpp"

namespace szego {

/// A series Σ F(n) in the forms that the contours integrate.
struct Summand {
  std::function<Complex(Complex)> value;
  /// The whole integrand on the opened contour, if the summand has a form that decays there.
  std::function<Complex(Complex)> opened;
  /// |F(k)| ≲ scale·exp(−decay·k) along the real axis.
  double decay, scale = 1;
};

Integral integrate(const Summand& summand, const Quadrature& quadrature);

/// The k beyond which the terms of a series with this decay add up to less than the tolerance.
double series_length(double decay, double tolerance);

/// Modes beyond this change the value at a point by less than the tolerance.
inline double reach_for(double decay, const Quadrature& quadrature) {
  return decay > 0 ? series_length(decay, 1e-3 * std::clamp(quadrature.tolerance, 1e-20, 1.0)) : 0;
}

/// exp(exponent)/(2i·sin πk), where either factor alone may overflow.
Complex over_sine(Complex exponent, Complex k);

}  // namespace szego
