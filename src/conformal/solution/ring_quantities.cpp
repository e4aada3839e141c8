#include "conformal/solution/ring_quantities.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "base/numerics/angles.hpp"
#include "base/numerics/fft.hpp"
#include "base/numerics/plane.hpp"
#include "base/parallel/grid.hpp"
#include "conformal/conditions/completion.hpp"

namespace szego {
namespace {

// The peak of the field is sought in a series that leaves out modes below this share of the largest, and then
// found in the whole one.
constexpr double negligible_for_peak = 1e-4;
constexpr Index points_per_mode = 4;
constexpr Index fewest_points = 256;
constexpr Index most_points_for_map = Index{1} << 20;
// On a grid up to this size, so many peaks whose squares come this near the highest are compared closely.
constexpr Index most_points_compared = 1 << 16;
constexpr std::size_t most_peaks = 256;
constexpr double rival_peak = 0.95;
// On a larger one, the circle is cut into this many sectors, and only the highest sample is followed.
constexpr Index sectors = 1024;
constexpr double share_between_samples = 0.05;
constexpr int zooms_on_peak = 3;
constexpr double zoom = 16;

/// ∫ |f′|² dA is the same in the annulus, where the modes are orthogonal.
double energy_of(const LaurentSolution& solved) {
  const double log_r = std::log(solved.series.r);
  const Index coupled = coupled_modes(solved.series.r);
  double sum = 0;
  for (const Series* series : {&solved.series.outer, &solved.series.inner}) {
    for (Index k = series->range().first; k < series->range().last; ++k) {
      const auto mode = static_cast<double>(k);
      sum += mode * squared((*series)[k]) * (k < coupled ? -std::expm1(2 * mode * log_r) : 1);
    }
  }
  return pi * solved.series.outer.comm().sum(sum) - two_pi * solved.log * solved.log * log_r;
}

/// df/dφ on one circle, with the logarithm's part.
Trace slope_on(Side side, const Laurent& series, double log) {
  Trace slope = series.on_circle(side);
  for (Series& part : slope.parts) differentiate(part);
  slope.im().add_constant(log);
  return slope;
}

/// Calls visit(φ, df/dφ, dz/dφ) at this rank's part of at least `count` points, and returns their number.
template <class Visit>
Index walk_round(const Domain& domain, Side side, Trace slope, Index count, const Visit& visit) {
  const Grid grid(slope.re().comm(), std::max({count, fewest_points, 2 * slope.size()}));
  Samples re = grid.synthesise(std::move(slope.re()));
  Samples im = grid.synthesise(std::move(slope.im()));
  grid.comm().agree([&] {
    Buffer<double> angles(grid.row_length());
    Buffer<Complex> units(grid.row_length());
    BoundaryTrace points;
    for (Index row = grid.rows().first; row < grid.rows().last; ++row) {
      grid.angles(row, angles, units);
      domain.trace(side, angles, units, false, points);
      for (Index j = 0; j < grid.row_length(); ++j)
        visit(angles[j], Complex(re.row(row)[j], im.row(row)[j]), points.dz[j]);
    }
  });
  return grid.size();
}

/// The modes in φ over which dz/dφ spreads, roughly.
Index band_of_map(const Domain& domain, Side side) {
  constexpr double modes_per_stretch = 40;
  const Stretch stretch = domain.stretch(side);
  return static_cast<Index>(std::min(modes_per_stretch * (stretch.most / stretch.least - 1),
                                     static_cast<double>(most_points_for_map)));
}

/// Blasius's ∮ f′² dz is a residue, to which modes add only as far as they reach the other curve.
Complex force_on_inner(const Domain& domain, const LaurentSolution& solved) {
  const Index modes = coupled_modes(domain.r());
  const Laurent low{domain.r(), solved.series.outer.head(std::min(modes, solved.series.outer.size())),
                    solved.series.inner.head(std::min(modes, solved.series.inner.size()))};
  const Side side = band_of_map(domain, outer) < band_of_map(domain, inner) ? outer : inner;
  const Trace slope = slope_on(side, low, solved.log);
  const Comm& comm = low.outer.comm();
  Complex last = not_a_number;
  // The rule's error squares with each doubling.
  constexpr double settled = 1e-9;
  for (Index count = 2 * slope.size() + fewest_points;; count *= 2) {
    std::array<Complex, 2> sums{};
    count = walk_round(domain, side, slope, count, [&](double, Complex df, Complex dz) {
      const Complex term = times(times(df, df), std::conj(dz)) / squared(dz);
      sums = {sums[0] + term, sums[1] + std::abs(term.real()) + std::abs(term.imag())};
    });
    comm.sum_each(sums);
    const Complex integral = sums[0] * grid_angle(1.0, count);
    const bool is_settled = std::abs(integral - last) <= settled * sums[1].real() * grid_angle(1.0, count);
    if (comm.any(is_settled) || count > 4 * slope.size() + most_points_for_map)
      return std::conj(-times_i(integral) / 2.0);
    last = integral;
  }
}

/// The modes that decide where the field peaks.
Series leading_part(const Series& series) {
  double largest = 0;
  for (Index k = series.range().first; k < series.range().last; ++k)
    largest = std::max(largest, squared(static_cast<double>(k) * series[k]));
  const double threshold = squared(negligible_for_peak) * series.comm().max(largest);
  Index size = series.range().last;
  while (size > series.range().first && squared(static_cast<double>(size) * series[size - 1]) <= threshold)
    --size;
  return series.head(
      std::min(series.size(), series.comm().max(std::max<Index>(size > series.range().first ? size : 0, 1))));
}

/// The top of the parabola through three even samples, and its place in steps from the middle one.
std::pair<double, double> top_of(double before, double middle, double after) {
  const double bend = 2 * middle - before - after;
  const double move = bend > 0 ? std::clamp((after - before) / (2 * bend), -1.0, 1.0) : 0;
  return {middle + move * (after - before - move * bend) / 2, move};
}

/// The angles φ near which |f′| may be largest, and the step of the grid that found them.
struct LikelyPeaks {
  std::vector<double> angles;
  double step;
  bool has_unfollowed_rival = false;
};

LikelyPeaks likely_peaks(Side side, const Domain& domain, const LaurentSolution& solved) {
  const Comm& comm = solved.series.outer.comm();
  const Trace slope = slope_on(
      side, {domain.r(), leading_part(solved.series.outer), leading_part(solved.series.inner)}, solved.log);
  const Index least = points_per_mode * slope.size() + band_of_map(domain, side);
  const bool keeps_all = least <= most_points_compared;
  std::pair<double, double> highest{-1, 0};
  std::vector<std::pair<double, double>> samples;
  std::vector<double> by_sector(keeps_all ? 0 : sectors);
  const auto sector_of = [](double phi) {
    return wrap(static_cast<Index>(phi * (sectors / two_pi)), sectors);
  };
  const Index count = walk_round(domain, side, slope, least, [&](double phi, Complex df, Complex dz) {
    if (keeps_all) samples.emplace_back(squared(df) / squared(dz), phi);
    if (squared(df) <= squared(1 - share_between_samples) * highest.first * squared(dz)) return;
    const double square = squared(df) / squared(dz);
    if (!keeps_all) by_sector[sector_of(phi)] = std::max(by_sector[sector_of(phi)], square);
    if (square > highest.first) highest = {square, phi};
  });
  const double step = grid_angle(1.0, count);
  highest = comm.max_with_place(highest.first, highest.second);
  std::vector<double> angles{highest.second};
  if (!keeps_all) {
    comm.max_each(by_sector);
    for (const Index beside : {-1, 0, 1}) by_sector[wrap(sector_of(highest.second) + beside, sectors)] = 0;
    return {angles, step, std::ranges::max(by_sector) > squared(1 - share_between_samples) * highest.first};
  }
  // Of several peaks, the highest sample need not lie on the highest.
  std::vector<double> squares(count);
  for (const auto& [square, phi] : samples) squares[wrap(std::llround(phi / step), count)] = square;
  comm.sum_each(squares);
  std::vector<std::pair<double, double>> tops;
  for (Index j = 0; j < count; ++j) {
    const double before = squares[j > 0 ? j - 1 : count - 1];
    const double after = squares[j + 1 < count ? j + 1 : 0];
    if (!(squares[j] > before && squares[j] >= after)) continue;
    const auto [top, move] = top_of(before, squares[j], after);
    tops.emplace_back(top, (static_cast<double>(j) + move) * step);
  }
  std::ranges::sort(tops, std::greater());
  if (!tops.empty()) angles.clear();
  for (std::size_t k = 0;
       k < std::min(tops.size(), most_peaks) && tops[k].first >= rival_peak * tops[0].first; ++k)
    angles.push_back(tops[k].second);
  return {angles, step};
}

struct RingPeak {
  double field = not_a_number;
  Complex place = not_a_number;
  /// How much higher a peak that was not followed may be.
  double error = 0;
};

/// The largest |f′| on one curve.
RingPeak peak_on(Side side, const Domain& domain, const LaurentSolution& solved, const LaurentSum& sum) {
  auto [centres, step, has_unfollowed_rival] = likely_peaks(side, domain, solved);
  RingPeak peak;
  for (int round = 0; round < zooms_on_peak; ++round, step /= zoom) {
    solved.series.outer.comm().broadcast(centres);
    std::vector<double> angles;
    std::vector<Complex> units;
    std::vector<Complex> w;
    for (const double centre : centres) {
      for (const double angle : {centre - step, centre, centre + step}) {
        angles.push_back(angle);
        w.push_back(domain.radius(side) * units.emplace_back(std::polar(1.0, angle)));
      }
    }
    BoundaryTrace points;
    domain.trace(side, angles, units, false, points);
    const std::vector<PowerSeries::Jet> jets = sum.at(w);
    const auto field = [&](std::size_t j) {
      return std::abs((w[j] * jets[j].derivative + solved.log) / points.dz[j]);
    };
    for (std::size_t k = 0, j = 1; k < centres.size(); ++k, j += 3) {
      const auto [top, move] = top_of(field(j - 1), field(j), field(j + 1));
      centres[k] += move * step;
      if (k == 0 || top > peak.field) peak = {top, points.z[j] + move * step * points.dz[j]};
    }
  }
  peak.error = has_unfollowed_rival ? share_between_samples * peak.field : 0;
  return peak;
}

/// The least |dz/dφ| on a curve.
double least_speed(const Domain& domain, Side side) {
  constexpr Index points = 64;
  double least = infinity;
  for (Index j = 0; j < points; ++j)
    least = std::min(least, modulus(domain.at(side, grid_angle(j, points)).dz));
  return least / domain.stretch(side).most;
}

/// By Green's identity, as on panels. `error` is that of u, and may have any mode up to twice N.
QuantityErrors errors_of(const Domain& domain, const LaurentSolution& solved, double error,
                         double largest_field) {
  const double width = -std::log(domain.r());
  double square_of_slope = 0;
  for (const Series* series : {&solved.series.outer, &solved.series.inner}) {
    for (Index k = series->range().first; k < series->range().last; ++k)
      square_of_slope += squared(static_cast<double>(k) * (*series)[k]);
  }
  const double variation =
      2 * two_pi * std::sqrt(2 * solved.series.outer.comm().sum(square_of_slope) + squared(solved.log));
  const auto modes = static_cast<double>(2 * solved.report.N);
  const double flux = 2 * error * two_pi / width;
  const double force = 2 * two_pi * largest_field * error * (1 + 1 / width);
  return {.fluxes = std::vector(std::isnan(solved.report.flux) ? 0 : 2, flux),
          .energy = error * (variation + pi * (modes + 2 / width) * error),
          .forces = {force, force},
          .largest_field =
              error * (modes + 2 / width) / std::min(least_speed(domain, outer), least_speed(domain, inner)),
          .capacity = 2 * two_pi / squared(width) * (domain.quality().error + 4 * epsilon * (1 + width))};
}

}  // namespace

Quantities measure_quantities(const Domain& domain, const LaurentSolution& solved, double error) {
  const Complex force = force_on_inner(domain, solved);
  Quantities found{energy_of(solved), {-force, force}};
  const LaurentSum sum(solved.series);
  const std::array peaks{peak_on(outer, domain, solved, sum), peak_on(inner, domain, solved, sum)};
  const RingPeak& highest = peaks[peaks[inner].field > peaks[outer].field ? inner : outer];
  found.largest_field = highest.field;
  found.largest_field_at = highest.place;
  found.errors = errors_of(domain, solved, error, highest.field);
  found.errors.largest_field +=
      std::max(peaks[outer].field + peaks[outer].error, peaks[inner].field + peaks[inner].error) -
      highest.field;
  return found;
}

}  // namespace szego
