#pragma once

#include <span>
#include <vector>

#include "szego/transform.hpp"

namespace szego {

/// Evaluates a solution by integrating the transform pair along a contour.
class Evaluator {
 public:
  Evaluator(const Solution& solution, const Quadrature& quadrature);

  /// NaN for a point that is outside the closed domain, or too near the boundary for the contour.
  std::vector<Value> at(std::span<const Complex> points);

  [[nodiscard]] Index points_too_near() const { return too_near_; }

 private:
  const Solution& solution_;
  Quadrature quadrature_;
  TransformPair pair_, derivative_pair_;
  Index too_near_ = 0;
};

}  // namespace szego
