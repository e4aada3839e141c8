#include "conformal/precondition/robin_bands.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "conformal/conditions/sampler.hpp"

namespace szego {
namespace {

constexpr Index spacing = 2;

Index centre_of(std::size_t band) { return Index{1} << band; }

/// Samples the entries of (local whitening)·(mean whitening)⁻¹ at one frequency.
class LocalWhitening {
 public:
  LocalWhitening(const Domain& domain, const Completion& completion, Basis basis)
      : completion_(completion),
        basis_(basis),
        points_{BoundaryPoints(domain, outer), BoundaryPoints(domain, inner)} {}

  RowFunctions at_frequency(const ModeCoupling& coupling, double n) {
    return [this, n, factors = coupling.row_factors(n), mean = coupling.at(n)](
               std::span<const double> angles, std::span<const Complex> units,
               std::span<const std::span<double>> out) {
      place(angles, units);
      const double cross = mean.cross.real();
      const double divisor = (1 - cross) * (1 + cross);
      for (std::size_t j = 0; j < angles.size(); ++j) {
        const Coupling local = ModeBlock::robin(factors, {std::abs(p_[outer][j]), std::abs(p_[inner][j])},
                                                {std::abs(c_[outer][j]), std::abs(c_[inner][j])}, n)
                                   .whitening();
        const double same = (1 - local.cross.real() * cross) / divisor;
        const double other = (local.cross.real() - cross) / divisor;
        for (const Side row : both_sides) {
          for (const Side column : both_sides) {
            out[2 * row + column][j] = local.scale[row] * (row == column ? same : other) / mean.scale[column];
          }
        }
      }
    };
  }

 private:
  void place(std::span<const double> angles, std::span<const Complex> units) {
    for (const Side side : both_sides) {
      points_[side].place(basis_, angles, units);
      p_[side].assign(angles.size(), 1);
      c_[side].assign(angles.size(), 0);
      if (completion_.curve(side).is_robin())
        completion_.curve(side).multipliers(points_[side], p_[side], c_[side]);
    }
  }

  const Completion& completion_;
  Basis basis_;

  std::array<BoundaryPoints, 2> points_;
  std::array<std::vector<double>, 2> p_, c_;
};

}  // namespace

RobinBands::RobinBands(const Domain& domain, const SystemIndex& index, const Completion& completion,
                       const ModeCoupling& coupling, Basis basis)
    : layout_(index.layout), N_(index.N) {
  // The last band serves all higher modes, so nothing may change beyond it.
  const double settled =
      std::max({static_cast<double>(coupling.coupled()) / 3, 4 * completion.curve(outer).crossover(),
                4 * completion.curve(inner).crossover()});
  std::size_t count = 1;
  while (static_cast<double>(centre_of(count - 1)) < std::min(settled, static_cast<double>(N_))) ++count;

  LocalWhitening whitening(domain, completion, basis);
  const Index modes = std::clamp<Index>(2 * N_, 16, 8192);
  for (std::size_t band = 0; band < count; ++band) {
    Sampled entries = sample(ModeLayout::even(layout_.comm, modes),
                             {.modes = modes, .functions = 4, .shared_scale = true, .tolerance = 1e-7},
                             whitening.at_frequency(coupling, static_cast<double>(centre_of(band))));
    for (Series& entry : entries.series) {
      if (!entries.resolved) taper(entry, modes);
    }
    bands_.emplace_back(layout_, 2, 2, entries.series, N_ + 1);
  }
}

Index RobinBands::size_of_band(std::size_t band) const {
  return band + 1 == bands_.size() ? N_ + 1 : std::min(N_ + 1, spacing * centre_of(band));
}

/// The windows are hat functions of 1/n, and add up to one.
void RobinBands::apply_window(Series& series, std::size_t band) const {
  const auto centre = static_cast<double>(centre_of(band));
  const bool is_last = band + 1 == bands_.size();
  const Range modes = series.range().within({0, is_last ? centre_of(band) : series.size()});
  for (Index n = modes.first; n < modes.last; ++n) {
    const double ratio = centre / static_cast<double>(std::max<Index>(n, 1));
    const double height =
        ratio >= 1 ? (spacing - ratio) / (spacing - 1) : (spacing * ratio - 1) / (spacing - 1);
    series[n] *= std::max(height, 0.0);
  }
}

std::array<Series, 2> RobinBands::apply(const std::array<Series, 2>& x, bool transpose) const {
  std::array sum{Series(layout_), Series(layout_)};
  for (std::size_t band = bands_.size(); band-- > 0;) {
    const Index size = size_of_band(band);
    std::vector<Series> parts;
    if (transpose) {
      parts = bands_[band].apply_transpose(x, size);
    } else {
      for (const Series& series : x) parts.push_back(series.head(size));
    }
    for (Series& part : parts) apply_window(part, band);
    if (!transpose) parts = bands_[band].apply(parts, N_ + 1);
    for (const Side side : both_sides) {
      if (parts[side].size() > sum[side].size()) std::swap(parts[side], sum[side]);
      sum[side].add(parts[side]);
    }
  }
  return sum;
}

}  // namespace szego
