#pragma once

#include <span>
#include <vector>

#include "base/numerics/periodic_fit.hpp"

namespace szego {

struct CurveFit : PeriodicFit {
  /// The parameter of the fit at each point, rising.
  std::vector<double> knots;
};

/// Fits a closed curve to points in order but at any spacing. It minimises their distances from the curve,
/// over the coefficients and the points' parameters together.
CurveFit fit_uneven_points(std::span<const Complex> points);

}  // namespace szego
