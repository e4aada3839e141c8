#include "conformal/map/geometry_series.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <span>

#include "base/numerics/fft.hpp"
#include "conformal/conditions/sampler.hpp"

namespace szego {
namespace {

/// Few distinct values, so that a sweep over N samples the geometry only a few times.
Index widest_band(Index N) {
  Index band = 8192;
  while (band < 2 * N) band *= 4;
  return band;
}

/// The fewest modes whose omitted tail sums to less than `allowed`.
Index size_within(const Series& series, double allowed) {
  Index size = series.size();
  while (size > 1) {
    const Range step{size - 1 - size / 4, size};
    allowed -= 2 * series.level(step) * static_cast<double>(step.size());
    if (allowed < 0) break;
    size = step.first;
  }
  return size;
}

}  // namespace

const std::array<Trace, 2>& GeometrySeries::root_of_derivative(Index N) {
  const Index band = widest_band(N);
  if (const auto known = roots_.find(band); known != roots_.end()) return known->second;

  const ModeLayout layout = ModeLayout::even(comm_, band);
  bool resolved = true;
  const auto on = [&](Side side) {
    BoundaryTrace points;
    const auto root = [&](std::span<const double> angles, std::span<const Complex> units,
                          std::span<const std::span<double>> out) {
      domain_->trace(side, angles, units, true, points);
      const double radius = domain_->radius(side);
      for (std::size_t j = 0; j < angles.size(); ++j) {
        const Complex derivative = times(points.dz[j], std::conj(times_i(units[j]))) / radius;
        const Complex value = domain_->root_of_derivative(side, points.theta[j], derivative);
        out[0][j] = value.real();
        out[1][j] = value.imag();
      }
    };
    // A numerical map leaves noise in Ψ′ well above rounding. The relation holds for any holomorphic
    // weight.
    const double tolerance = domain_->quality().error > 0 ? 1e-11 : epsilon;
    Sampled sampled =
        sample(layout, {.modes = band, .functions = 2, .shared_scale = true, .tolerance = tolerance}, root);
    resolved = resolved && sampled.resolved;
    return Trace(std::move(sampled.series));
  };
  const Trace on_outer = on(outer);
  Laurent weight = Laurent::nearest(domain_->r(), on_outer, on(inner), band);
  if (!resolved) {
    taper(weight.outer, band);
    taper(weight.inner, band);
  }
  std::array traces{weight.on_circle(outer), weight.on_circle(inner)};
  for (Trace& trace : traces) {
    const double scale = trace.norm();
    for (Series& part : trace.parts) part.truncate(part.size_above(0.05 * epsilon * scale));
  }
  return roots_.emplace(band, std::move(traces)).first->second;
}

const std::array<Series, 2>& GeometrySeries::inverse_modulus(Basis basis, Index N) {
  const std::pair key(basis, widest_band(N));
  if (const auto known = inverses_.find(key); known != inverses_.end()) return known->second;

  const ModeLayout layout = ModeLayout::even(comm_, key.second);
  bool resolved = true;
  Index size = 1;
  const auto on = [&](Side side) {
    double least = infinity;
    const auto inverse = [&](const BoundaryPoints& points, std::span<const std::span<double>> out) {
      const std::span<const double> speed = points.speed();
      for (std::size_t j = 0; j < points.size(); ++j) {
        out[0][j] = std::sqrt(domain_->radius(side) / speed[j]);
        least = std::min(least, out[0][j]);
      }
    };
    Sampled sampled =
        sample(layout, {.modes = key.second, .tolerance = 1e-8}, on_curve(*domain_, side, basis, inverse));
    const Index needed = size_within(sampled.series[0], 1e-4 * comm_.min(least));
    resolved = resolved && (sampled.resolved || needed < key.second / 2);
    size = std::max(size, needed);
    return std::move(sampled.series[0]);
  };
  std::array inverses{on(outer), on(inner)};
  // In a thin ring the two must differ as little as the true weights do, so both are cut at one place.
  for (Series& inverse : inverses) {
    if (resolved) {
      inverse.truncate(size);
    } else {
      taper(inverse, size);
    }
  }
  return inverses_.emplace(key, std::move(inverses)).first->second;
}

}  // namespace szego
