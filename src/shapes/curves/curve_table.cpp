#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <complex>
#include <iterator>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/numerics/fft.hpp"
#include "base/text/strings.hpp"
#include "shapes/curves/checks.hpp"
#include "shapes/curves/curve.hpp"
#include "shapes/curves/curve_fit.hpp"

namespace szego {
namespace {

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

Curve curve_from_points(std::span<const Complex> distinct, const std::string& key) {
  CurveFit fit{fit_equispaced(distinct), {}};
  const double extent = Polygon(thinned(distinct, 128)).extent();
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
        "the points leave a long gap after z = {}; the curve there is an extrapolation, whose error "
        "defect does not show",
        brief(distinct[*gap]));
  } else if (doubt > 1e-4 * extent) {
    curve.note = fmt::format("the points fix a smooth curve only to about {:.1e}", doubt);
  }
  return curve;
}

}  // namespace szego
