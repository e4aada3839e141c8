#include "equations/laplace/maps/solution/koebe.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

#include "base/numerics/angles.hpp"
#include "base/numerics/plane.hpp"
#include "equations/laplace/maps/field/circle_series.hpp"
#include "equations/laplace/maps/solution/polar_view.hpp"

namespace szego {
namespace {

// Odd counts keep a symmetric curve's modes from all falling on the mean.
constexpr Index first_samples = 65;
constexpr Index most_samples = 2049;
// A step of first order with more distortion would put singularities of its own beside the curve.
constexpr double most_distortion = 0.2;
constexpr double most_distortion_of_tail = 1e-3;
constexpr double least_share_removed = 0.5;
// The width, in samples, over which their spacing is smoothed.
constexpr double smoothing_samples = 2;
// A series leaves out terms below this share of the tolerance.
constexpr double negligible_share = 1e-5;

/// The drift that would space the points evenly along their curve, smoothed so that they resolve it.
FourierSeries even_drift(const FourierSeries& drift, std::span<const Complex> points) {
  const auto count = static_cast<Index>(points.size());
  std::vector<double> lengths{0};
  for (Index j = 0; j < count; ++j)
    lengths.push_back(lengths.back() + modulus(points[(j + 1) % count] - points[j]));
  const PeriodicFunction before(drift);
  std::vector<Complex> drifts(count);
  for (Index j = 0; j < count; ++j) {
    const double wanted = lengths.back() * grid_angle(j, count) / two_pi;
    const auto next = std::upper_bound(lengths.begin() + 1, lengths.end() - 1, wanted);
    const double tau = grid_angle(
        static_cast<double>(next - lengths.begin()) - (next[0] - wanted) / (next[0] - next[-1]), count);
    drifts[j] = tau + before(tau).real() - grid_angle(j, count);
  }
  FourierSeries even = FourierSeries::through(drifts);
  for (Index k = -even.degree(); k <= even.degree(); ++k)
    even[k] *= std::exp(-squared(smoothing_samples * grid_angle(k, count)) / 2);
  return even;
}

}  // namespace

void KoebeIteration::move(std::span<Complex> points, std::size_t first, std::size_t end) const {
  for (std::size_t step = first; step < end && !points.empty(); ++step) steps_[step](points);
}

void KoebeIteration::sample(SampledCurve& curve, Index count) const {
  if (!curve.points.empty()) curve.drift = even_drift(curve.drift, curve.points);
  const Buffer<Complex> drifts = curve.drift.samples(count);
  curve.points.resize(count);
  for (Index j = 0; j < count; ++j)
    curve.points[j] =
        curve.original.centre + std::polar(curve.original.radius, -grid_angle(j, count) - drifts[j].real());
  move(curve.points, curve.first_step, steps_.size());
}

void KoebeIteration::take(Step step) {
  for (SampledCurve& curve : curves_) {
    if (!curve.points.empty()) step(curve.points);
  }
  steps_.push_back(std::move(step));
}

KoebeIteration::Outcome KoebeIteration::round_off(Index curve, double tolerance) {
  SampledCurve& sampled = curves_[curve];
  if (sampled.points.empty()) sample(sampled, first_samples);
  for (;; sample(sampled, 2 * std::ssize(sampled.points) - 1)) {
    const PolarView view(sampled.points);
    const double distance = view.distance();
    if (distance <= tolerance) return {distance};
    PolarView::FirstOrder series = view.first_order();
    if (!(series.distortion <= most_distortion)) return {distance, true};
    if (series.share_removed < least_share_removed || series.distortion_of_tail > most_distortion_of_tail) {
      if (series.is_cut_short || std::ssize(sampled.points) >= most_samples) return {distance, true};
      continue;
    }
    take([bound = BoundingCircle{view.circle(), true}, coefficients = std::move(series.coefficients),
          negligible = negligible_share * tolerance](std::span<Complex> points) {
      bound.add_series(coefficients, negligible, points, points);
    });
    return {distance};
  }
}

Circle KoebeIteration::circle(Index curve) {
  if (curves_[curve].points.empty()) sample(curves_[curve], first_samples);
  return PolarView(curves_[curve].points).circle();
}

}  // namespace szego
