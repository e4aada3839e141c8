#pragma once

#include <functional>
#include <span>
#include <vector>

#include "szego/types.hpp"

namespace szego {

/// x + sign·coupling(x) = data, for a series on each of some circles. The functions are given the numbers of
/// modes.
struct CircleEquation {
  using Series = std::vector<std::vector<Complex>>;

  std::function<Series(std::span<const Index> sizes)> data;
  std::function<Series(const Series& x, std::span<const Index> sizes)> coupling;
  double sign;
  /// Of each mode, in a real inner product for which the operator is positive definite.
  std::function<double(Index circle, Index mode)> weight;
};

/// By conjugate gradients, with more modes until the series have converged. Throws Error if they do not.
CircleEquation::Series solve_on_circles(Index circles, const CircleEquation& equation);

}  // namespace szego
