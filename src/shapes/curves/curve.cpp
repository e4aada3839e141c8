#include "shapes/curves/curve.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>

#include "base/numerics/angles.hpp"
#include "base/numerics/periodic_fit.hpp"
#include "base/text/strings.hpp"
#include "shapes/curves/checks.hpp"

namespace szego {
namespace {

constexpr Index most_samples = Index{1} << 16;
constexpr Index rounded_corner_degree = 512;

std::vector<Complex> sample(const CurveFunction& function, std::span<const double> t,
                            const std::string& key) {
  std::vector<Complex> z(t.size());
  function(t, z);
  for (std::size_t j = 0; j < t.size(); ++j) {
    if (!is_finite(z[j])) throw InputError(key, "the curve is not finite at t = " + brief(t[j]));
  }
  return z;
}

std::vector<double> grid(Index n, double offset) {
  std::vector<double> t(n);
  for (Index j = 0; j < n; ++j) t[j] = grid_angle(static_cast<double>(j) + offset, n);
  return t;
}

struct Deviation {
  double distance = 0, t = 0;
};

Deviation deviation(const PeriodicFunction& shape, std::span<const double> t, std::span<const Complex> z) {
  Deviation worst;
  for (std::size_t j = 0; j < t.size(); ++j) {
    const double distance = std::abs(shape(t[j]) - z[j]);
    if (distance > worst.distance) worst = {distance, t[j]};
  }
  return worst;
}

/// Rounds off what no Fourier series resolves, and says how far that moved the curve.
Curve rounded_curve(std::span<const double> t, std::span<const Complex> z, const std::string& key) {
  FourierSeries series = FourierSeries::through(z).truncated(rounded_corner_degree);
  for (Index k = -series.degree(); k <= series.degree(); ++k) {
    series[k] *= std::exp(-36 * std::pow(static_cast<double>(k) / rounded_corner_degree, 8));
  }
  const PeriodicFunction shape(series);
  const Deviation worst = deviation(shape, t, z);
  const std::string place = fmt::format("near t = {}, z = {}", brief(worst.t), brief(shape(worst.t)));
  if (worst.distance > 0.02 * Polygon(z).extent()) {
    throw InputError(key, "the curve is open or too rough to resolve: it jumps " + place);
  }
  Curve curve = curve_from_series(series, key);
  curve.error = worst.distance;
  curve.flaw = "has a corner or is not smooth " + place;
  return curve;
}

}  // namespace

double Curve::relative_error() const { return error == 0 ? 0 : 2 * error / outline(shape.series()).extent(); }

double Curve::parameter(double theta) const {
  if (reversed) theta = -theta;
  if (knots.empty()) return wrap_angle(theta);
  theta = knots[0] + wrap_angle(theta - knots[0]);
  const Index n = std::ssize(knots);
  const Index j = std::upper_bound(knots.begin(), knots.end(), theta) - knots.begin() - 1;
  const double width = (j + 1 < n ? knots[j + 1] : knots[0] + two_pi) - knots[j];
  return wrap_angle(grid_angle(static_cast<double>(j) + (width > 0 ? (theta - knots[j]) / width : 0), n));
}

double Curve::angle(double t) const {
  if (!knots.empty()) {
    const Index n = std::ssize(knots);
    const double position = wrap_angle(t) / two_pi * static_cast<double>(n);
    const Index j = std::min(static_cast<Index>(position), n - 1);
    t = std::lerp(knots[j], j + 1 < n ? knots[j + 1] : knots[0] + two_pi, position - static_cast<double>(j));
  }
  return reversed ? -t : t;
}

Curve curve_from_series(const FourierSeries& series, const std::string& key) {
  require_smooth_and_simple(series, key, "the curve");
  const bool clockwise = outline(series).relative_area() < 0;
  return {PeriodicFunction(clockwise ? series.reversed() : series), clockwise};
}

Curve curve_from_function(const CurveFunction& function, const std::string& key) {
  const std::vector<Complex> ends = sample(function, std::array{0.0, std::nextafter(two_pi, 0.0)}, key);
  for (Index n = 1024;; n *= 4) {
    const std::vector<double> t = grid(n, 0);
    const std::vector<Complex> z = sample(function, t, key);
    const double extent = Polygon(z).extent();
    const double rounding = 16 * epsilon * std::abs(z[0]);
    if (std::abs(ends[1] - ends[0]) > 1e-7 * extent + rounding) {
      throw InputError(key, fmt::format("the curve is open: it starts at z = {} and ends at z = {} as t runs "
                                        "from 0 to 2*pi",
                                        brief(ends[0]), brief(ends[1])));
    }
    const PeriodicFit fit = fit_equispaced(z);
    if (fit.series.degree() < n / 4) {
      // Points off the grid expose what aliasing hides.
      const std::vector<double> between = grid(std::max<Index>(n, 16384), 0.382);
      const double miss =
          deviation(PeriodicFunction(fit.series), between, sample(function, between, key)).distance;
      if (miss <= 1e-13 * extent + rounding) return curve_from_series(fit.series, key);
    }
    if (n >= most_samples) return rounded_curve(t, z, key);
  }
}

}  // namespace szego
