#include "maps/solution/koebe.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <utility>

#include "maps/field/correspondence.hpp"
#include "numerics/angles.hpp"

namespace szego {
namespace {

// Odd counts keep a symmetric curve's modes from all falling on the mean.
constexpr Index first_samples = 65;
constexpr Index most_samples = 16385;
constexpr double samples_per_mode = 4;
// The steps spread the samples, which are taken anew when a gap is this many times the mean.
constexpr double most_unevenness = 1.3;
// More samples are taken when the modes in hand account for less than this share of the distance.
constexpr double least_share_in_hand = 0.3;
// A step whose derivative stays this near to 1 is one-to-one.
constexpr double most_distortion = 0.5;
// The samples avoid the start of a loop, which may be a corner.
constexpr double sample_offset = 0.381966;
constexpr double negligible_share = 1e-5;

Complex value_at(std::span<const Complex> nodes, const PanelPoint& at) {
  const Complex* values = &nodes[at.panel * order];
  AtNodes<Complex> change;
  for (int j = 0; j < order; ++j) change[j] = values[j] - values[0];
  return values[0] + dot(gauss().interpolation(at.t), change.data());
}

/// The mean by length of a closed polygon.
Complex centre_of(std::span<const Complex> points) {
  Complex sum = 0;
  double length = 0;
  Complex before = points.back();
  for (const Complex point : points) {
    sum += modulus(point - before) * ((point + before) / 2.0 - points[0]);
    length += modulus(point - std::exchange(before, point));
  }
  return points[0] + sum / length;
}

/// A curve as seen from the circle that fits it.
struct Polar {
  Circle circle;
  /// At each point: the direction, log(distance/radius), and its share of the whole angle.
  std::vector<Complex> directions{};
  std::vector<double> heights{}, shares{};
};

Polar seen_from_centre(std::span<const Complex> points) {
  const auto count = static_cast<Index>(points.size());
  const Complex centre = centre_of(points);
  Polar polar{{centre, modulus(points[0] - centre)},
              std::vector<Complex>(count),
              std::vector<double>(count),
              std::vector<double>(count)};
  constexpr int corrections = 4;
  for (int correction = 0; correction <= corrections; ++correction) {
    for (Index j = 0; j < count; ++j) {
      const Complex arm = points[j] - polar.circle.centre;
      polar.directions[j] = arm / modulus(arm);
      polar.heights[j] = std::log(modulus(arm) / polar.circle.radius);
    }
    double mean = 0;
    for (Index j = 0; j < count; ++j) {
      polar.shares[j] =
          std::arg(polar.directions[(j + count - 1) % count] / polar.directions[(j + 1) % count]) / 2 /
          two_pi;
      mean += polar.shares[j] * polar.heights[j];
    }
    Complex first_mode = 0;
    for (Index j = 0; j < count; ++j)
      first_mode += 2 * polar.shares[j] * (polar.heights[j] -= mean) * polar.directions[j];
    polar.circle.radius *= std::exp(mean);
    if (correction == corrections || modulus(first_mode) < epsilon) break;
    polar.circle.centre += polar.circle.radius * first_mode;
  }
  return polar;
}

/// The heights are Σ Re(modes[n]·e^{−inθ}).
std::vector<Complex> modes_of(const Polar& polar, Index count) {
  std::vector<Complex> terms(polar.heights.size());
  for (std::size_t j = 0; j < terms.size(); ++j) terms[j] = 2 * polar.shares[j] * polar.heights[j];
  std::vector<Complex> modes(count);
  for (Complex& mode : modes) {
    for (std::size_t j = 0; j < terms.size(); ++j)
      mode += std::exchange(terms[j], times(terms[j], polar.directions[j]));
  }
  return modes;
}

}  // namespace

KoebeIteration::KoebeIteration(std::vector<Complex> nodes, std::span<const Index> loop_ends, double tolerance)
    : nodes_(std::move(nodes)), tolerance_(tolerance) {
  for (const Index end : loop_ends) {
    rings_.push_back({rings_.empty() ? 0 : rings_.back().end, end});
    sample(rings_.back(), first_samples);
  }
}

void KoebeIteration::sample(Ring& ring, Index count) const {
  const std::span<const Complex> original =
      std::span(nodes_).subspan(ring.first_panel * order, (ring.end - ring.first_panel) * order);
  // The panels need not resolve the present curve, for it only spaces the samples.
  std::vector<Complex> present(original.begin(), original.end());
  take(steps_, present);
  const Correspondence places({{centre_of(present), 1}, true}, 0, ring.end - ring.first_panel,
                              [&](const PanelPoint& at) { return value_at(present, at); });
  ring.points.clear();
  for (Index j = 0; j < count; ++j) {
    const double place = places.start(0) + grid_angle(static_cast<double>(j) + sample_offset, count);
    ring.points.push_back(value_at(original, places.locate(place)));
  }
  take(steps_, ring.points);
}

void KoebeIteration::take(std::span<const Step> steps, std::span<Complex> points) const {
  for (const auto& [bound, coefficients] : steps)
    bound.add_series(coefficients, negligible_share * tolerance_, points, points);
}

double KoebeIteration::round_off(Ring& ring) {
  const Polar polar = seen_from_centre(ring.points);
  const double radius = polar.circle.radius;
  double square = 0;
  for (std::size_t j = 0; j < polar.heights.size(); ++j)
    square += std::abs(polar.shares[j]) * squared(polar.heights[j]);
  const double distance = radius * std::sqrt(square);
  if (!(distance > tolerance_)) return distance;

  const Index count = std::ssize(ring.points);
  const double widest_share = std::ranges::max(polar.shares);
  if (widest_share * static_cast<double>(count) > most_unevenness && !std::exchange(ring.is_fresh, true)) {
    sample(ring, count);
    return round_off(ring);
  }
  const std::vector<Complex> modes =
      modes_of(polar, 3 + static_cast<Index>(1 / (samples_per_mode * widest_share)));
  double in_hand = 0;
  for (const Complex mode : std::span(modes).subspan(2)) in_hand += squared(mode) / 2;
  if (in_hand < least_share_in_hand * least_share_in_hand * square) {
    if (count >= most_samples) return distance;
    sample(ring, 2 * count - 1);
    return round_off(ring);
  }

  Step step{{polar.circle, true}, {0}};
  const double depth = -std::ranges::min(polar.heights);
  double distortion = 0;
  for (Index n = 2; n < std::ssize(modes) && distortion < most_distortion; ++n) {
    const double more =
        static_cast<double>(n - 1) * modulus(modes[n]) * std::exp(static_cast<double>(n) * depth);
    step.coefficients.push_back(-radius * modes[n] * std::min(1.0, (most_distortion - distortion) / more));
    distortion += more;
  }
  for (Ring& each : rings_) take(std::span(&step, 1), each.points);
  steps_.push_back(std::move(step));
  ring.is_fresh = false;
  is_finished_ = false;
  return distance;
}

double KoebeIteration::sweep() {
  is_finished_ = true;
  double largest = 0;
  for (Ring& ring : rings_) {
    const double distance = round_off(ring);
    largest = std::isnan(distance) ? infinity : std::max(largest, distance);
  }
  return largest;
}

std::vector<Circle> KoebeIteration::circles() const {
  std::vector<Circle> all;
  for (const Ring& ring : rings_) all.push_back(seen_from_centre(ring.points).circle);
  return all;
}

std::vector<Complex> KoebeIteration::images() const {
  std::vector<Complex> points = nodes_;
  take(steps_, points);
  return points;
}

}  // namespace szego
