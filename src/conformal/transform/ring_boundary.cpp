#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "base/numerics/angles.hpp"
#include "base/numerics/fft.hpp"
#include "base/numerics/periodic_function.hpp"
#include "szego/solution.hpp"

namespace szego {
namespace {

constexpr Index fewest_wall_points = 256;
constexpr Index most_wall_points = Index{1} << 23;
// The rule is fine enough when the upper quarter of the spectra of the speed and of u has died out to this.
constexpr double resolved_share = 1e-13;
// Beyond this many points for each mode, what is left is the rounding of the map.
constexpr double most_points_per_mode = 4;

bool is_resolved(const FourierSeries& series) {
  const Index top = series.degree();
  return series.level(top - top / 4, top) <=
         resolved_share * series.level(0, top) * std::sqrt(static_cast<double>(top));
}

/// f less its logarithm on one circle, as a function of φ.
PeriodicFunction trace_on(const Coefficients& terms, double r, Side side) {
  FourierSeries series(std::max(std::ssize(terms.outer), std::ssize(terms.inner)));
  const auto decay = [&](Index k, Side own) { return side == own ? 1 : std::pow(r, static_cast<double>(k)); };
  for (Index k = 0; k < std::ssize(terms.outer); ++k) series[k] = terms.outer[k] * decay(k, outer);
  for (Index k = 1; k < std::ssize(terms.inner); ++k) series[-k] = terms.inner[k] * decay(k, inner);
  return PeriodicFunction(series);
}

}  // namespace

std::vector<WallSample> Solution::boundary(Side side) const {
  const PeriodicFunction trace = trace_on(coefficients_, domain_->r(), side);
  const double outwards = side == outer ? 1 : -1;
  const double enough = most_points_per_mode *
                        static_cast<double>(trace.series().degree() + fewest_wall_points) *
                        domain_->stretch(side).most;
  for (Index count = fewest_wall_points;; count *= 2) {
    std::vector<WallSample> samples;
    std::vector<Complex> speeds;
    std::vector<Complex> values;
    for (Index j = 0; j < count; ++j) {
      const CurvePoint point = domain_->at(side, grid_angle(j, count));
      const auto [f, slope] = trace.at(point.phi);
      const double speed = std::abs(point.dz);
      samples.push_back({0, point.z, -outwards * times_i(point.dz) / speed, speed * grid_angle(1.0, count),
                         f.real() + coefficients_.log * std::log(domain_->radius(side)),
                         outwards * (slope.imag() + coefficients_.log) * point.dphi / speed});
      speeds.emplace_back(speed);
      values.push_back(f + samples.back().un * speed);
    }
    FourierSeries length = FourierSeries::through(speeds);
    const bool is_fine = is_resolved(length) &&
                         (static_cast<double>(count) > enough ||
                          (count > trace.series().degree() && is_resolved(FourierSeries::through(values))));
    if (!is_fine && count < most_wall_points) continue;
    const double mean = std::exchange(length[0], 0).real();
    for (Index k = -length.degree(); k <= length.degree(); ++k)
      length[k] /= k == 0 ? 1 : Complex(0, static_cast<double>(k));
    const Buffer<Complex> swing = length.samples(count);
    for (Index j = 0; j < count; ++j)
      samples[j].s = mean * grid_angle(j, count) + (swing[j] - swing[0]).real();
    return samples;
  }
}

}  // namespace szego
