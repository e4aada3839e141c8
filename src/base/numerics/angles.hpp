#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/numerics/simd.hpp"

namespace szego {

inline constexpr double one_degree = pi / 180;

/// e^{2πi j/n}, correct to rounding: the argument is reduced in integers.
Complex root_of_unity(Index j, Index n);

/// Every n-th root of unity from two tables of about √n entries.
class RootTable {
 public:
  explicit RootTable(Index n);
  /// e^{2πi j/n} for 0 ≤ j < n.
  Complex operator()(Index j) const { return times(coarse_[j >> shift_], fine_[j & mask_]); }

 private:
  int shift_;
  Index mask_;
  std::vector<Complex> coarse_, fine_;
};

/// The angle 2π j/n.
inline double grid_angle(double j, Index n) { return two_pi * j / static_cast<double>(n); }
inline double grid_angle(Index j, Index n) { return grid_angle(static_cast<double>(j), n); }

/// The same angle in [0, 2π).
inline double wrap_angle(double angle) {
  if (angle >= 0 && angle < two_pi) return angle;
  const double wrapped = angle - two_pi * std::floor(angle / two_pi);
  return wrapped < two_pi ? std::max(wrapped, 0.0) : 0.0;
}

/// `angle` plus the multiple of 2π that brings it nearest to `reference`.
inline double nearest_branch(double angle, double reference) {
  return angle + two_pi * std::round((reference - angle) / two_pi);
}

inline bool is_finite(Complex z) { return std::isfinite(z.real()) && std::isfinite(z.imag()); }

}  // namespace szego
