#pragma once

#include <complex>

#include "support/general.hpp"

namespace szego::test {

/// Solves, and expects success.
inline ConformalMap map_of(const MapProblem& problem, const Options& options = {}) {
  const MapResult result = solve(problem, options);
  EXPECT_TRUE(result.report.ok) << result.report.message;
  return result.map;
}

inline Complex moebius(Complex z, Complex a) { return (z - a) / (1.0 - std::conj(a) * z); }

inline Wall l_shape() {
  return {"wall", {Outline::polygon({0, 2, Complex(2, 1), Complex(1, 1), Complex(1, 2), Complex(0, 2)})}};
}

}  // namespace szego::test
