#include <fmt/core.h>

#include "geometry/checks.hpp"
#include "geometry/curve.hpp"
#include "geometry/curve_fit.hpp"
#include "numerics/fft.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

constexpr Index fewest_points = 8;

std::vector<Complex> without_repeats(std::span<const Complex> points) {
  const double same = 1e-11 * Polygon(points).extent();
  std::vector<Complex> kept;
  for (const Complex point : points) {
    if (kept.empty() || std::abs(point - kept.back()) > same) kept.push_back(point);
  }
  // A closing point may differ from the first in its last digit.
  while (kept.size() > 2 &&
         std::abs(kept.back() - kept[0]) <= std::max(same, 1e-3 * std::abs(kept[1] - kept[0]))) {
    kept.pop_back();
  }
  return kept;
}

void require_closed(std::span<const Complex> points, const std::string& key) {
  double longest = 0;
  for (std::size_t j = 1; j < points.size(); ++j)
    longest = std::max(longest, std::abs(points[j] - points[j - 1]));
  const double gap = std::abs(points.back() - points.front());
  if (gap > 3.5 * longest) {
    throw InputError(key,
                     fmt::format("the curve is open: its last point z = {} lies {} from its first point "
                                 "z = {}, while no other step exceeds {}",
                                 brief(points.back()), brief(gap), brief(points.front()), brief(longest)));
  }
}

std::vector<Complex> thinned(std::span<const Complex> points, Index limit) {
  std::vector<Complex> some;
  for (const Index j : spread_indices(std::ssize(points), limit)) some.push_back(points[j]);
  return some;
}

/// A place where the polygon turns sharply, at one vertex or two, and far more than just before and after.
std::optional<Complex> find_corner(std::span<const Complex> points) {
  const Index n = std::ssize(points);
  const auto point = [&](Index j) { return points[wrap(j, n)]; };
  const auto turn = [&](Index j) {
    return std::abs(std::arg((point(j + 1) - point(j)) / (point(j) - point(j - 1))));
  };
  const auto curvature = [&](Index j) { return turn(j) / std::abs(point(j + 1) - point(j - 1)); };
  const Index reach = std::clamp<Index>(n / 24, 1, 4);
  for (Index j = 0; j < n; ++j) {
    double around = 0;
    for (Index k = 1; k <= reach; ++k) around = std::max({around, curvature(j - k), curvature(j + 1 + k)});
    if (turn(j) + turn(j + 1) > 0.15 && curvature(j) + curvature(j + 1) > 8 * around) {
      return point(turn(j) > turn(j + 1) ? j : j + 1);
    }
  }
  return std::nullopt;
}

}  // namespace

Curve curve_from_points(std::span<const Complex> points, const std::string& key) {
  const std::vector<Complex> distinct = points.empty() ? std::vector<Complex>() : without_repeats(points);
  if (std::ssize(distinct) < fewest_points) {
    throw InputError(key, fmt::format("a curve needs at least {} distinct points, but there are {}",
                                      fewest_points, distinct.size()));
  }
  require_closed(distinct, key);
  // Dense, noisy points may cross their neighbours harmlessly; thinned ones show only true crossings.
  const Polygon coarse(thinned(distinct, 128));
  if (coarse.self_crossing()) require_simple(Polygon(distinct), key, "the curve");

  CurveFit fit{fit_equispaced(distinct), {}};
  const double extent = coarse.extent();
  const double rounding = 1e-13 * (extent + std::abs(distinct[0]));
  if (fit.uncertainty > rounding || fit.series.degree() > 512) {
    CurveFit uneven = fit_uneven_points(distinct);
    // A rhythm in the spacing of the points can be fitted too, but by far more modes than the shape needs.
    const bool as_good_and_simpler =
        4 * uneven.series.degree() < fit.series.degree() && uneven.uncertainty < infinity &&
        uneven.distance <= std::max({4 * fit.distance, 4 * fit.uncertainty, rounding});
    if (as_good_and_simpler || uneven.uncertainty < 0.2 * fit.uncertainty) fit = std::move(uneven);
  }

  Curve curve = curve_from_series(fit.series, key);
  curve.knots = std::move(fit.knots);
  curve.fit_distance = fit.distance;
  const double doubt = std::max(fit.distance, fit.uncertainty);
  const auto corner = doubt > 1e-5 * extent ? find_corner(thinned(distinct, 512)) : std::nullopt;
  if (corner) {
    curve.error = std::max(doubt, 1e-4 * extent);
    curve.flaw = "has a corner near z = " + brief(*corner);
  } else if (const auto gap = find_long_gap(curve.knots, fit.series.degree())) {
    curve.note = fmt::format(
        "{}: the points leave a long gap after z = {}; the curve there is an extrapolation, whose error "
        "defect does not show",
        key, brief(distinct[*gap]));
  } else if (doubt > 1e-4 * extent) {
    curve.note = fmt::format("{}: the points fix a smooth curve only to about {:.1e}", key, doubt);
  }
  return curve;
}

}  // namespace szego
