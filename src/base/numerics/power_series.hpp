#pragma once

#include <span>
#include <vector>

#include "szego/types.hpp"

namespace szego {

/// Σ c_k x^k for |x| ≤ 1. Each evaluation stops where the remaining terms are below rounding, so its cost
/// falls with the distance from the unit circle.
class PowerSeries {
 public:
  PowerSeries() = default;
  explicit PowerSeries(std::span<const Complex> coefficients);

  struct Jet {
    Complex value, derivative;
  };
  [[nodiscard]] Jet at(Complex x) const;

 private:
  /// Groups of consecutive coefficients, real parts then imaginary parts: one group fills a vector register.
  std::vector<double> groups_;
  /// For each group, log of (the largest k·|c_k| from there on, over the largest |c_k|).
  std::vector<float> log_tail_;
};

}  // namespace szego
