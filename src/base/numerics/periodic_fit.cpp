#include "base/numerics/periodic_fit.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <utility>

#include "base/numerics/angles.hpp"
#include "base/numerics/dense.hpp"

namespace szego {
namespace {

constexpr Index largest_scattered_degree = 256;
constexpr Index most_fitted_points = 4096;

FourierSeries least_squares_series(std::span<const double> angles, std::span<const double> values,
                                   std::span<const Index> used, Index degree) {
  DenseMatrix matrix(std::ssize(used), 2 * degree + 1);
  std::vector<double> right;
  for (Index i = 0; i < matrix.rows(); ++i) {
    right.push_back(values[used[i]]);
    matrix(i, 0) = 1;
    for (Index k = 1; k <= degree; ++k) {
      const Complex wave = std::polar(1.0, static_cast<double>(k) * angles[used[i]]);
      matrix(i, 2 * k - 1) = wave.real();
      matrix(i, 2 * k) = wave.imag();
    }
  }
  // The cutoff keeps the fit from swinging in wide gaps between the points.
  const std::vector<double> x = least_squares(std::move(matrix), std::move(right), 1e-6);
  FourierSeries series(degree);
  series[0] = x[0];
  for (Index k = 1; k <= degree; ++k) {
    series[k] = Complex(x[2 * k - 1], -x[2 * k]) / 2.0;
    series[-k] = std::conj(series[k]);
  }
  return series;
}

}  // namespace

PeriodicFit fit_equispaced(std::span<const Complex> values) {
  const Index n = std::ssize(values);
  const FourierSeries all = FourierSeries::through(values);
  const Index top = all.degree();
  double scale = 0;
  for (const Complex value : values) scale = std::max(scale, std::abs(value));

  const double noise = all.level(std::max<Index>(top / 2, 1), top);
  const bool plateau = top >= 8 && all.level(top / 2, 3 * top / 4) <= 4 * all.level(3 * top / 4 + 1, top);
  const double threshold = std::max(plateau ? 5 * noise : 0.0, 0.5 * epsilon * scale);
  PeriodicFit fit{all.truncated(all.last_above(threshold))};
  const Buffer<Complex> fitted = fit.series.samples(n);
  for (Index j = 0; j < n; ++j) fit.distance = std::max(fit.distance, std::abs(fitted[j] - values[j]));
  const double last_modes = all.level(std::max<Index>(top - 2, std::min<Index>(top, 2)), top);
  fit.uncertainty = plateau ? noise * std::sqrt(static_cast<double>(n)) : last_modes;
  return fit;
}

bool DegreeSearch::finished() const {
  const bool at_rounding = best_ <= 8 * epsilon * scale_;
  // A symmetric shape has long runs of zero modes, so a pause in the progress is not yet the end.
  const bool stalled = best_ <= 1e-2 * scale_ && degree_ > 3 * best_degree_ + 16;
  return degree_ > largest_ || at_rounding || stalled;
}

bool DegreeSearch::offer(double residual_rms, Index points, Index parameters) {
  // Generalised cross-validation.
  const double freedom = static_cast<double>(std::max<Index>(points - parameters, 1));
  const double score = residual_rms * static_cast<double>(points) / freedom;
  const bool better = score < 0.85 * best_;
  if (better) {
    best_ = score;
    best_degree_ = degree_;
  }
  const Index next = degree_ + 1 + degree_ / 3;
  degree_ = degree_ < largest_ ? std::min(next, largest_) : next;
  return better;
}

std::optional<std::size_t> find_long_gap(std::span<const double> angles, Index degree) {
  std::optional<std::size_t> place;
  double longest =
      std::max(8 * two_pi / static_cast<double>(angles.size()), pi / static_cast<double>(degree + 1));
  for (std::size_t j = 0; j < angles.size(); ++j) {
    const double gap = std::abs(nearest_branch(angles[(j + 1) % angles.size()] - angles[j], 0));
    if (gap <= longest) continue;
    longest = gap;
    place = j;
  }
  return place;
}

std::vector<Index> spread_indices(Index n, Index limit) {
  const Index count = std::min(n, limit);
  std::vector<Index> indices(count);
  for (Index i = 0; i < count; ++i) indices[i] = i * n / count;
  return indices;
}

PeriodicFit fit_scattered(std::span<const double> angles, std::span<const double> values) {
  const std::vector<Index> used = spread_indices(std::ssize(values), most_fitted_points);
  const Index count = std::ssize(used);
  double scale = std::numeric_limits<double>::min();
  for (const double value : values) scale = std::max(scale, std::abs(value));

  PeriodicFit fit;
  DegreeSearch search(std::clamp<Index>(count / 3, 1, largest_scattered_degree), scale);
  while (!search.finished()) {
    const PeriodicFunction trial(least_squares_series(angles, values, used, search.degree()));
    double sum = 0;
    for (const Index j : used) sum += squared((trial(angles[j]) - values[j]) / scale);
    const double rms = scale * std::sqrt(sum / static_cast<double>(count));
    if (search.offer(rms, count, 2 * search.degree() + 1)) fit.series = trial.series();
  }
  fit.uncertainty = search.uncertainty();
  const PeriodicFunction best(fit.series);
  for (std::size_t j = 0; j < values.size(); ++j) {
    fit.distance = std::max(fit.distance, std::abs(best(angles[j]) - values[j]));
  }
  return fit;
}

}  // namespace szego
