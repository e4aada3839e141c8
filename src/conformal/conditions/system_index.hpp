#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <vector>

#include "base/parallel/petsc.hpp"
#include "base/parallel/series.hpp"

namespace szego {

/// The unknowns that are single numbers. `inner_constant` is a constant added to the known part on the inner
/// curve: the offset of a modified Schwarz problem, or the mean of the harmonic conjugate. `log` is λ.
enum class Scalar : std::uint8_t { outer_mean, inner_mean, inner_constant, log };

/// One real function on each curve, and the scalars. Only rank 0 holds the scalars.
struct Unknowns {
  std::array<Series, 2> on;
  double inner_constant = 0, log = 0;

  explicit Unknowns(const ModeLayout& layout) : on{Series(layout), Series(layout)} {}
  [[nodiscard]] double scalar(Scalar which) const;
  /// Every rank calls it, and rank 0's value counts.
  void add_scalar(Scalar which, double value);
  void add(const Unknowns& other);
};

/// Where everything stands in the real system.
///
/// Columns: the scalars, then for n = 1, …, N the coefficients of √2 cos nθ and √2 sin nθ on the outer curve
/// and on the inner one. Rows, each complex one as its real and imaginary part: k = 0, the flux rows, k = m
/// and k = −m for m = 1, …, K, and k = −K−1. A rank owns the columns n and the rows ±m of its modes.
struct SystemIndex {
  ModeLayout layout;
  Index N, K;
  std::vector<Scalar> scalars;
  /// The curves whose mean normal derivative is tied to λ by a row.
  std::vector<Side> flux_rows;

  [[nodiscard]] const Comm& comm() const { return layout.comm; }
  [[nodiscard]] Range column_modes() const { return layout.range(N + 1); }
  [[nodiscard]] Range row_modes() const { return layout.range(K + 2); }
  [[nodiscard]] Index first_column(Index n) const {
    return n == 0 ? 0 : std::ssize(scalars) + 4 * (std::min(n, N + 1) - 1);
  }
  [[nodiscard]] Index first_row(Index m) const {
    return m == 0 ? 0 : std::ssize(flux_rows) + std::min(4 * m - 2, 4 * K + 4);
  }
  /// The row of the real part of the relation for k, of either sign.
  [[nodiscard]] Index row_of(Index k) const { return first_row(std::abs(k)) + (k < 0 && k >= -K ? 2 : 0); }
  [[nodiscard]] Extent columns() const;
  [[nodiscard]] Extent rows() const;

  /// Collective. Trailing zeros are dropped, so that smooth data stay cheap at any N.
  [[nodiscard]] Unknowns unpack(Vec vector) const;
  /// The adjoint of unpack(), and its inverse.
  void pack(const Unknowns& unknowns, Vec vector) const;
};

}  // namespace szego
