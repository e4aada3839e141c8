#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "base/numerics/periodic_function.hpp"

namespace szego {

/// A smooth, simple, closed curve z(θ), counter-clockwise whichever way the user's t runs.
struct Curve {
  PeriodicFunction shape;
  bool reversed = false;
  /// For a fit to uneven points, ±θ at t = 2πj/n. Empty when t = ±θ.
  std::vector<double> knots{};
  /// How far the curve lies from one that cannot be represented, and why it cannot.
  double error = 0;
  std::string flaw{};
  double fit_distance = not_a_number;
  std::string note{};

  /// What `error` does to a solution.
  [[nodiscard]] double relative_error() const;
  [[nodiscard]] double parameter(double theta) const;
  [[nodiscard]] double angle(double t) const;
};

using CurveFunction = std::function<void(std::span<const double> t, std::span<Complex> z)>;

// These throw InputError under `key` for a curve that is open, crosses itself or has a cusp.
Curve curve_from_function(const CurveFunction& function, const std::string& key);
/// The points must be distinct, and at least 8.
Curve curve_from_points(std::span<const Complex> distinct, const std::string& key);

/// Checks a series and turns it counter-clockwise.
Curve curve_from_series(const FourierSeries& series, const std::string& key);

}  // namespace szego
