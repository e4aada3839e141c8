#include "conformal/precondition/mode_coupling.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

namespace szego {

ModeCoupling::ModeCoupling(const SystemIndex& index, const Completion& completion, double r, Index coupled)
    : completion_(completion),
      r_(r),
      N_(index.N),
      first_(std::max<Index>(index.column_modes().first, 1)),
      coupled_(coupled) {
  for (const Side side : both_sides) {
    if (!completion.curve(side).is_robin()) continue;
    const RobinSeries& series = completion.robin(side);
    p_[side] = std::sqrt(series.p.dot(series.p));
    c_[side] = std::sqrt(series.c.dot(series.c));
  }
  for (Index n = first_; n < std::min(index.column_modes().last, coupled); ++n) {
    table_.push_back(at(static_cast<double>(n)));
  }
}

Coupling ModeCoupling::at(double n) const {
  const RowFactors factors = row_factors(n);
  return (completion_.has_robin() ? ModeBlock::robin(factors, p_, c_, n)
                                  : ModeBlock::plain(factors, completion_))
      .whitening();
}

void ModeCoupling::apply(std::array<Series, 2>& x, bool transpose) const {
  const Index shared = std::min({std::max(x[outer].size(), x[inner].size()), coupled_, N_ + 1});
  for (Series& series : x) series.extend(shared);
  for (Index n = first_; n < x[outer].layout().range(shared).last; ++n) {
    const auto& [scale, cross] = table_[n - first_];
    const Complex a = x[outer][n] * (transpose ? scale[outer] : 1);
    const Complex b = x[inner][n] * (transpose ? scale[inner] : 1);
    x[outer][n] = (a + times(cross, b)) * (transpose ? 1 : scale[outer]);
    x[inner][n] = (b + times(std::conj(cross), a)) * (transpose ? 1 : scale[inner]);
  }
  for (const Side side : both_sides) {
    Series& series = x[side];
    const double scale = side == outer ? 1 : 1 / std::sqrt(r_);
    for (Index n = std::max(first_, shared); n < series.range().last; ++n) {
      const auto frequency = static_cast<double>(n);
      series[n] *= c_[side] == 0 ? scale / p_[side] : scale * frequency / (p_[side] * frequency + c_[side]);
    }
  }
}

}  // namespace szego
