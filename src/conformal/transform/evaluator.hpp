#pragma once

#include <span>
#include <vector>

#include "szego/transform.hpp"

namespace szego {

struct ContourValues {
  /// NaN for a point that is outside the closed domain, or too near the boundary for the contour.
  std::vector<Value> values;
  Index too_near = 0;
};

/// Integrates the pairs of f and of f′ along a contour.
ContourValues values_by_contour(const TransformPair& pair, const TransformPair& derivative_pair,
                                std::span<const Location> places, const Quadrature& quadrature);

ContourValues values_by_contour(const Solution& solution, std::span<const Complex> points,
                                const Quadrature& quadrature);

}  // namespace szego
