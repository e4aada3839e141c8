// Hulse's global relation on a ring, applied without its matrix. With the map Ψ from the annulus r < |w| < 1,
// and g = (f∘Ψ)·√Ψ′, the Fourier coefficients of g on the two circles obey
//
//     ĝ₂(k) = rᵏ·ĝ₁(k)    for every integer k.
//
// Multiplying by √Ψ′ is a convolution of the modes.

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>

#include "conformal/relation/global_relation.hpp"
#include "conformal/relation/row_factors.hpp"

namespace szego {
namespace {

Multiplier complex_multiplier(const ModeLayout& layout, const Trace& factor, Index longest) {
  Series negated = factor.im();
  negated.scale(-1);
  return {layout, 2, 2, {factor.re(), negated, factor.im(), factor.re()}, longest};
}

// Beyond the coupled modes, each pair of rows touches one curve. The two functions below take such rows, four
// numbers to a mode, without the general case's branches.

void write_uncoupled(const std::array<Trace, 2>& g, Range modes, double plus, double minus, double* rows) {
  const auto reader = [](const Series& series) {
    return [parts = reinterpret_cast<const double*>(series.local().data()), held = series.range()](
               Index m, int part) { return m < held.last ? parts[2 * (m - held.first) + part] : 0.0; };
  };
  const auto inner_re = reader(g[inner].re());
  const auto inner_im = reader(g[inner].im());
  const auto outer_re = reader(g[outer].re());
  const auto outer_im = reader(g[outer].im());
  for (Index m = modes.first; m < modes.last; ++m, rows += 4) {
    rows[0] = plus * (inner_re(m, 0) - inner_im(m, 1));
    rows[1] = plus * (inner_im(m, 0) + inner_re(m, 1));
    rows[2] = minus * (outer_re(m, 0) + outer_im(m, 1));
    rows[3] = minus * (outer_im(m, 0) - outer_re(m, 1));
  }
}

/// The transpose on one curve: from the rows k = m with a `sign` of 1, or from k = −m with −1.
void read_uncoupled(const double* rows, Range modes, double factor, double sign, Trace& g) {
  auto* re = reinterpret_cast<double*>(&g.re()[modes.first]);
  auto* im = reinterpret_cast<double*>(&g.im()[modes.first]);
  for (Index j = 0; j < modes.size(); ++j) {
    const double x = 0.5 * factor * rows[4 * j];
    const double y = 0.5 * factor * rows[4 * j + 1];
    re[2 * j] = x;
    re[2 * j + 1] = sign * y;
    im[2 * j] = y;
    im[2 * j + 1] = -sign * x;
  }
}

class MatrixFreeRelation final : public GlobalRelation {
 public:
  MatrixFreeRelation(const SystemIndex& index, const Completion& completion, double r,
                     const std::array<Trace, 2>& weight, const BoundaryValues& known)
      : index_(index),
        completion_(completion),
        factors_(r, index.row_modes(), coupled_modes(r)),
        flux_weight_(weight[outer].norm()),
        magnitude_(flux_weight_ * known.on[outer].norm()),
        weights_{multiplier(weight, known, outer), multiplier(weight, known, inner)},
        right_hand_side_(make_vector(index.comm(), index.rows())) {
    write_rows(known, -1, right_hand_side_);
  }

  void multiply(Unknowns x, Vec rows) const override { write_rows(completion_.apply(std::move(x)), 1, rows); }

  [[nodiscard]] Unknowns multiply_transpose(Vec rows) const override {
    BoundaryValues values(index_.layout);
    read_vector(rows, [&](std::span<const double> y) {
      const std::array<Index, 2> sizes = used_modes(y);
      for (const Side side : both_sides) {
        const Trace g = read_rows(y, side, sizes[side]);
        values.on[side] = Trace(weights_[side].apply_transpose(g.parts, reach(side)));
      }
      for (std::size_t j = 0; j < index_.flux_rows.size() && index_.comm().is_root(); ++j) {
        values.flux[index_.flux_rows[j]] = flux_weight_ * y[2 + j];
      }
    });
    return completion_.apply_transpose(std::move(values));
  }

  [[nodiscard]] double magnitude() const override { return magnitude_; }
  [[nodiscard]] Mat matrix() const override {
    // A preconditioned solve never asks for it.
    if (matrix_ == nullptr) {
      matrix_ = make_shell(
          index_.comm(), index_.rows(), index_.columns(),
          [this](Vec x, Vec y) { multiply(index_.unpack(x), y); },
          [this](Vec y, Vec x) { index_.pack(multiply_transpose(y), x); });
    }
    return matrix_;
  }
  [[nodiscard]] Vec right_hand_side() const override { return right_hand_side_; }

 private:
  /// The modes of the boundary values that the unknowns reach.
  [[nodiscard]] Index reach(Side side) const { return index_.N + 1 + completion_.robin(side).band(); }

  [[nodiscard]] Multiplier multiplier(const std::array<Trace, 2>& weight, const BoundaryValues& known,
                                      Side side) const {
    return complex_multiplier(index_.layout, weight[side],
                              std::max({index_.K + 2, reach(side), known.on[side].size()}));
  }

  /// Those of `modes` that are not coupled, and have a row of either sign.
  [[nodiscard]] Range uncoupled(Range modes) const {
    return modes.within({factors_.coupled(), index_.K + 1});
  }

  void write_rows(const BoundaryValues& values, double sign, Vec rows) const {
    const Index K = index_.K;
    const std::array g{Trace(weights_[outer].apply(values.on[outer].parts, K + 2)),
                       Trace(weights_[inner].apply(values.on[inner].parts, K + 2))};
    write_vector(rows, [&](std::span<double> y) {
      double* next = y.data();
      const auto put = [&](Complex value) {
        *next++ = sign * value.real();
        *next++ = sign * value.imag();
      };
      const Range modes =
          index_.row_modes().within({0, std::max<Index>({g[outer].size(), g[inner].size(), 1})});
      const Range plain = uncoupled(modes);
      for (Index m = modes.first; m < modes.last; ++m) {
        if (m == plain.first && plain.size() > 0) {
          write_uncoupled(g, plain, sign * factors_[m].plus[inner], sign * factors_[m].minus[outer], next);
          next += 4 * plain.size();
          m = plain.last - 1;
          continue;
        }
        const auto& [plus, minus] = factors_[m];
        if (m <= K) put(plus[outer] * g[outer].plus(m) + plus[inner] * g[inner].plus(m));
        if (m > 0) {
          put(minus[outer] * g[outer].minus(m) + minus[inner] * g[inner].minus(m));
        } else {
          for (const Side side : index_.flux_rows) *next++ = sign * flux_weight_ * values.flux[side];
        }
      }
      std::fill(next, y.data() + y.size(), 0.0);
    });
  }

  [[nodiscard]] Complex entry(std::span<const double> y, Index k) const {
    const Index row = index_.row_of(k) - index_.first_row(index_.row_modes().first);
    return k > index_.K ? Complex{} : Complex(y[row], y[row + 1]);
  }

  /// For each curve, one more than the last mode that a non-zero row touches.
  [[nodiscard]] std::array<Index, 2> used_modes(std::span<const double> y) const {
    const Range modes = index_.row_modes();
    std::array<Index, 2> own{};
    for (const Side side : both_sides) {
      const auto is_zero = [&](Index m) { return entry(y, side == outer ? -m : m) == 0.0; };
      Index last = modes.last;
      if (last > modes.first && is_zero(last - 1)) {
        // Below the last mode, the rows of one sign are evenly spaced.
        const Index lowest = std::max<Index>(modes.first, 1);
        const Index shift = index_.row_of(side == outer ? -1 : 1) - 4 - index_.first_row(modes.first);
        --last;
        while (last > lowest && y[shift + 4 * (last - 1)] == 0 && y[shift + 4 * (last - 1) + 1] == 0) --last;
      }
      own[side] = last > modes.first ? last : 1;
    }
    index_.comm().max_each(own);
    return {std::max(own[outer], std::min(own[inner], factors_.coupled())),
            std::max(own[inner], std::min(own[outer], factors_.coupled()))};
  }

  [[nodiscard]] Trace read_rows(std::span<const double> y, Side side, Index size) const {
    Trace g(Series(index_.layout, size), Series(index_.layout, size));
    const Range modes = g.re().range();
    const Range plain = uncoupled(modes);
    for (Index m = std::max<Index>(modes.first, 1); m < modes.last; ++m) {
      if (m == plain.first && plain.size() > 0) {
        const double* rows = &y[index_.first_row(m) - index_.first_row(modes.first)];
        if (side == inner) read_uncoupled(rows, plain, factors_[m].plus[inner], 1, g);
        if (side == outer) read_uncoupled(rows + 2, plain, factors_[m].minus[outer], -1, g);
        m = plain.last - 1;
        continue;
      }
      g.set(m, factors_[m].plus[side] * entry(y, m), factors_[m].minus[side] * entry(y, -m));
    }
    if (index_.comm().is_root()) g.set_mean(factors_[0].plus[side] * entry(y, 0));
    return g;
  }

  const SystemIndex& index_;
  const Completion& completion_;
  RowFactorTable factors_;
  double flux_weight_, magnitude_;
  std::array<Multiplier, 2> weights_;
  mutable Matrix matrix_;
  Vector right_hand_side_;
};

}  // namespace

std::unique_ptr<GlobalRelation> matrix_free_relation(const SystemIndex& index, const Completion& completion,
                                                     double r, const std::array<Trace, 2>& weight,
                                                     const BoundaryValues& known) {
  return std::make_unique<MatrixFreeRelation>(index, completion, r, weight, known);
}

}  // namespace szego
