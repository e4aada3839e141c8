#pragma once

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

/// exp(exponent)/(2i·sin πk), where either factor alone may overflow.
Complex over_sine(Complex exponent, Complex k);

}  // namespace szego
