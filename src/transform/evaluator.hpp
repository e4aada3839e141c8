#pragma once

#include "szego/transform.hpp"

namespace szego {

/// Evaluates a solution by its series, or by integrating the transform pair along a contour.
class Evaluator {
 public:
  Evaluator(const Solution& solution, std::optional<Quadrature> quadrature);

  /// NaN for a point that is outside the closed domain, or too near the boundary for the contour.
  Value at(const Location& place);

  [[nodiscard]] Index points_outside() const { return outside_; }
  [[nodiscard]] Index points_too_near() const { return too_near_; }

 private:
  const Solution& solution_;
  Quadrature quadrature_;
  /// For f and for f′; none for the series.
  std::vector<TransformPair> pairs_;
  Index outside_ = 0, too_near_ = 0;
};

}  // namespace szego
