#pragma once

#include <string>
#include <vector>

#include "results/table.hpp"

namespace szego {

struct ConvergencePoint {
  double N, value;
  /// The value relative to the size of the data, by which rounding level is recognised.
  double relative;
};

struct Convergence {
  /// "geometric" is constant·rateᴺ, "root-exponential" constant·rate^√N and "algebraic" constant·N^−rate.
  /// Otherwise "resolved" (at the plateau from the start), "none" or "unknown" (no law fits the last points).
  std::string kind = "unknown";
  double rate = not_a_number, constant = not_a_number, plateau = not_a_number;
  /// The range of N that was fitted.
  double first_N = not_a_number, last_N = not_a_number;
  Index points = 0;
  /// NaN if it lies below the plateau, or far beyond the fitted N.
  double N_needed = not_a_number;
};

/// The points must rise in N.
Convergence fit_convergence(std::vector<ConvergencePoint> points, double tolerance, bool on_panels = false);

/// A row for each series in N of a summary, with the values of the study that tell the series apart.
Table convergence_rates(const Table& summary, const std::vector<std::string>& axes, double tolerance);

}  // namespace szego
