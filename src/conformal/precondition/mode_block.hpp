#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>

#include "base/numerics/simd.hpp"
#include "conformal/conditions/completion.hpp"
#include "conformal/relation/row_factors.hpp"

namespace szego {

/// The 2×2 matrix diag(scale)·[1, cross; conj(cross), 1], which couples one mode of the two curves.
struct Coupling {
  std::array<double, 2> scale;
  Complex cross{};
};

/// With weight 1 and constant coefficients the relation splits into one 2×2 block a mode. Its rows are k = n
/// and the conjugate of k = −n, and its columns are the two curves.
struct ModeBlock {
  std::array<Complex, 2> plus, minus;

  /// The block of two curves whose unknown is u or v itself.
  static ModeBlock plain(const RowFactors& factors, const Completion& completion) {
    ModeBlock block{};
    for (const Side side : both_sides) {
      const Complex unit = completion.unknown_is_imaginary(side) ? imaginary_unit : 1;
      block.plus[side] = factors.plus[side] * unit;
      block.minus[side] = factors.minus[side] * std::conj(unit);
    }
    return block;
  }

  /// The block of two Robin curves, from |p| and |c|. It takes the signs of a well-posed problem.
  static ModeBlock robin(const RowFactors& factors, std::array<double, 2> p, std::array<double, 2> c,
                         double n) {
    ModeBlock block{};
    for (const Side side : both_sides) {
      const double slope = orientation(side) * c[side] / n;
      block.plus[side] = factors.plus[side] * (p[side] - slope);
      block.minus[side] = factors.minus[side] * (p[side] + slope);
    }
    return block;
  }

  [[nodiscard]] Complex determinant() const {
    return times(plus[outer], minus[inner]) - times(plus[inner], minus[outer]);
  }

  /// The matrix that makes the columns orthonormal: their scaling, then (BᴴB)^{−1/2}. The determinant comes
  /// from B, since that of BᴴB cancels in a thin ring.
  [[nodiscard]] Coupling whitening() const {
    const double first = std::sqrt(squared(plus[outer]) + squared(minus[outer]));
    const double second = std::sqrt(squared(plus[inner]) + squared(minus[inner]));
    const Complex overlap =
        times(std::conj(plus[outer]), plus[inner]) + times(std::conj(minus[outer]), minus[inner]);
    const double sine = std::max(std::sqrt(squared(determinant() / (first * second))), 1e-12);
    const double factor = std::sqrt((1 + sine) / 2) / sine;
    return {{factor / first, factor / second}, -overlap / (first * second * (1 + sine))};
  }
};

}  // namespace szego
