#include "conformal/solution/ring_quantities.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <tuple>
#include <utility>
#include <vector>

#include "conformal/conditions/completion.hpp"
#include "numerics/angles.hpp"
#include "numerics/fft.hpp"
#include "parallel/grid.hpp"

namespace szego {
namespace {

// The peak of the field is sought in a series that leaves out modes below this share of the largest, and then
// found in the whole one.
constexpr double negligible_for_peak = 1e-4;
constexpr Index points_per_mode = 4;
constexpr Index fewest_points = 256;
constexpr Index most_points_for_map = Index{1} << 20;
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

/// Calls visit(φ, df/dφ, dz/dφ) at this rank's share of at least `count` points, and returns their number.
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

/// The largest |f′| on one curve, with its place.
std::pair<double, Complex> peak_on(Side side, const Domain& domain, const LaurentSolution& solved) {
  const Comm& comm = solved.series.outer.comm();
  const auto leading = [](const Series& series) {
    double largest = 0;
    for (Index k = series.range().first; k < series.range().last; ++k)
      largest = std::max(largest, squared(static_cast<double>(k) * series[k]));
    const double threshold = squared(negligible_for_peak) * series.comm().max(largest);
    Index size = series.range().last;
    while (size > series.range().first && squared(static_cast<double>(size) * series[size - 1]) <= threshold)
      --size;
    return series.head(std::min(
        series.size(), series.comm().max(std::max<Index>(size > series.range().first ? size : 0, 1))));
  };
  const Trace slope =
      slope_on(side, {domain.r(), leading(solved.series.outer), leading(solved.series.inner)}, solved.log);
  std::pair<double, double> best{-1, 0};
  const Index count =
      walk_round(domain, side, slope, points_per_mode * slope.size() + band_of_map(domain, side),
                 [&](double phi, Complex df, Complex dz) {
                   if (squared(df) > best.first * squared(dz)) best = {squared(df) / squared(dz), phi};
                 });
  double centre = comm.max_with_place(best.first, best.second).second;
  double step = grid_angle(1.0, count);
  std::pair<double, Complex> peak;
  for (int round = 0; round < zooms_on_peak; ++round, step /= zoom) {
    const std::array angles{centre - step, centre, centre + step};
    std::array<Complex, 3> units;
    std::array<Complex, 3> w;
    for (int j = 0; j < 3; ++j) w[j] = domain.radius(side) * (units[j] = std::polar(1.0, angles[j]));
    BoundaryTrace points;
    domain.trace(side, angles, units, false, points);
    const std::vector<PowerSeries::Jet> jets = solved.series.at(w);
    std::array<double, 3> field{};
    for (int j = 0; j < 3; ++j) field[j] = std::abs((w[j] * jets[j].derivative + solved.log) / points.dz[j]);
    const double bend = 2 * field[1] - field[0] - field[2];
    const double move = bend > 0 ? std::clamp((field[2] - field[0]) / (2 * bend), -1.0, 1.0) : 0;
    centre = comm.from_rank(centre + move * step);
    peak = {field[1] + move * (field[2] - field[0] - move * bend) / 2,
            points.z[1] + move * step * points.dz[1]};
  }
  return peak;
}

}  // namespace

Quantities measure_quantities(const Domain& domain, const LaurentSolution& solved) {
  const Complex force = force_on_inner(domain, solved);
  Quantities found{energy_of(solved), {-force, force}};
  const auto on_outer = peak_on(outer, domain, solved);
  const auto on_inner = peak_on(inner, domain, solved);
  std::tie(found.largest_field, found.largest_field_at) =
      on_inner.first > on_outer.first ? on_inner : on_outer;
  return found;
}

}  // namespace szego
