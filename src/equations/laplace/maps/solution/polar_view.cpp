#include "equations/laplace/maps/solution/polar_view.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <utility>

#include "base/numerics/plane.hpp"

namespace szego {
namespace {

constexpr int corrections_of_centre = 4;
constexpr double samples_per_mode = 4;
// The logarithm of how much a term may grow from the circle to the deepest point of the curve.
constexpr double most_growth = 1.5;

/// The mean by length of a closed polygon.
Complex mean_point(std::span<const Complex> points) {
  Complex sum = 0;
  double length = 0;
  Complex before = points.back();
  for (const Complex point : points) {
    sum += modulus(point - before) * ((point + before) / 2.0 - points[0]);
    length += modulus(point - std::exchange(before, point));
  }
  return points[0] + sum / length;
}

}  // namespace

PolarView::PolarView(std::span<const Complex> points)
    : circle_{mean_point(points), 0},
      directions_(points.size()),
      heights_(points.size()),
      shares_(points.size()) {
  const std::size_t count = points.size();
  circle_.radius = modulus(points[0] - circle_.centre);
  for (int correction = 0;; ++correction) {
    for (std::size_t j = 0; j < count; ++j) {
      const Complex arm = points[j] - circle_.centre;
      directions_[j] = arm / modulus(arm);
      heights_[j] = std::log(modulus(arm) / circle_.radius);
    }
    double mean = 0;
    for (std::size_t j = 0; j < count; ++j) {
      shares_[j] =
          std::arg(times(directions_[(j + count - 1) % count], std::conj(directions_[(j + 1) % count]))) / 2 /
          two_pi;
      mean += shares_[j] * heights_[j];
    }
    Complex first_mode = 0;
    for (std::size_t j = 0; j < count; ++j)
      first_mode += 2 * shares_[j] * (heights_[j] -= mean) * directions_[j];
    circle_.radius *= std::exp(mean);
    if (correction == corrections_of_centre || modulus(first_mode) < epsilon) break;
    circle_.centre += circle_.radius * first_mode;
  }
}

double PolarView::distance() const {
  double square = 0;
  for (std::size_t j = 0; j < heights_.size(); ++j) square += std::abs(shares_[j]) * squared(heights_[j]);
  return circle_.radius * std::sqrt(square);
}

PolarView::FirstOrder PolarView::first_order() const {
  if (!(std::ranges::min(shares_) > 0)) return {{}, infinity, infinity, 0, true};
  const double depth = std::max(-std::ranges::min(heights_), epsilon);
  const double sampled = 1 / (samples_per_mode * std::ranges::max(shares_));
  const auto count = 2 + static_cast<Index>(std::min(sampled, most_growth / depth));
  // The heights are Σ Re(modeₙ·e^{−inθ}), and the term of the power n − 1 removes modeₙ.
  std::vector<Complex> terms(heights_.size());
  for (std::size_t j = 0; j < terms.size(); ++j) terms[j] = 2 * shares_[j] * heights_[j] * directions_[j];
  FirstOrder step{{0}};
  step.is_cut_short = most_growth / depth < sampled;
  double square = 0;
  for (Index power = 1; power < count; ++power) {
    Complex mode = 0;
    for (std::size_t j = 0; j < terms.size(); ++j) mode += terms[j] = times(terms[j], directions_[j]);
    step.coefficients.push_back(-circle_.radius * mode);
    const auto k = static_cast<double>(power);
    const double distortion = k * modulus(mode) * std::exp((k + 1) * depth);
    step.distortion += distortion;
    step.distortion_of_tail += 2 * power > count ? distortion : 0;
    square += squared(mode) / 2;
  }
  step.share_removed = circle_.radius * std::sqrt(square) / distance();
  return step;
}

}  // namespace szego
