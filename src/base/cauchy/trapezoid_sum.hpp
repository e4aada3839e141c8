#pragma once

#include <span>
#include <vector>

#include "base/numerics/periodic_function.hpp"

namespace szego {

/// The trapezoid rule for (1/2πi)∮ g(ζ) dζ/(ζ − z) on one curve, in arrays that vectorise.
struct CauchyNodes {
  std::vector<double> x, y, weight_re, weight_im;

  /// `sign` is −1 for a curve that the boundary runs along clockwise.
  CauchyNodes(const FourierSeries& curve, Index count, double sign);
  [[nodiscard]] Index size() const { return std::ssize(x); }
  [[nodiscard]] Complex point(Index j) const { return {x[j], y[j]}; }

  /// The rule for g = density − level. A node at z itself is left out.
  [[nodiscard]] Complex sum(const double* density, double level, Complex z) const;
  [[nodiscard]] double real_part_of_sum(const double* density, double level, Complex z) const;
};

}  // namespace szego
