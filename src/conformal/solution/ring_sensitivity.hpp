#pragma once

#include <array>
#include <vector>

#include "base/least_squares/error_estimate.hpp"

namespace szego {

/// One curve's misfit m, as μ = m/(|a| + |b|/|dz/dφ|). That has the units of u.
struct CurveMisfit {
  double largest = 0, mean_square = 0;
  /// The amplitudes of μ's first modes in φ, if they were worth finding.
  std::vector<double> modes{};
  /// What rounding, and a numerical map, leave in μ without showing there.
  double rounding = 0, of_map = 0;
  /// The grip |a|/(|a| + |b|/|dz/dφ|) is 1 for Dirichlet's condition and 0 for Neumann's.
  double least_grip = 1, mean_grip = 1;
  /// The largest part of μ that acts on u at once: μ times the grip, or a misfit where the map crowds.
  double direct = 0;
};

struct RingMisfit {
  std::array<CurveMisfit, 2> on{};
  /// log(1/r), and the largest |u|, or |f| in a Schwarz problem.
  double width = 0, size = 0;
  /// Both curves give the same part of f, so the other part is less well fixed.
  bool fixes_one_part = false;
};

/// Solves for the error mode by mode in the annulus, with each curve at its least grip. The maximum principle
/// makes that safe unless a and b have opposite signs. For those, `resonance` is the largest u that a μ of
/// size 1 in the first `modes` was seen to cause.
ErrorEstimate estimate_error(const RingMisfit& misfit, double resonance, Index modes);

}  // namespace szego
