#include "shapes/curves/map_check.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "base/numerics/angles.hpp"
#include "base/numerics/periodic_fit.hpp"
#include "base/text/strings.hpp"
#include "shapes/curves/checks.hpp"

namespace szego {
namespace {

const std::string key = "domain.map";
constexpr Index most_map_samples = Index{1} << 19;

struct CircleImage {
  double radius, scale;
  FourierSeries series;
};

CircleImage image_of_circle(const BlockFunction& map, double radius) {
  for (Index n = 1024;; n *= 2) {
    std::vector<Complex> w(n);
    std::vector<Complex> z(n);
    for (Index j = 0; j < n; ++j) w[j] = radius * root_of_unity(j, n);
    map(w, z);
    double scale = 0;
    Index steepest = 0;
    const auto step = [&](Index j) { return std::abs(z[(j + 1) % n] - z[j]); };
    for (Index j = 0; j < n; ++j) {
      if (!is_finite(z[j])) throw InputError(key, "the map is not finite at w = " + brief(w[j]));
      scale = std::max(scale, std::abs(z[j]));
      if (step(j) > step(steepest)) steepest = j;
    }
    PeriodicFit fit = fit_equispaced(z);
    if (fit.series.degree() < n / 4 && fit.distance <= 1e-11 * scale)
      return {radius, scale, std::move(fit.series)};
    if (n >= most_map_samples) {
      throw InputError(key,
                       fmt::format("the map is not holomorphic on the closed ring: it has a jump, a kink "
                                   "or a singularity near w = {}",
                                   brief(w[steepest])));
    }
  }
}

/// A function is holomorphic between two circles exactly when its values there share one Laurent series.
void require_one_series(const CircleImage& larger, const CircleImage& smaller) {
  const auto coefficient = [](const CircleImage& image, Index k) {
    return std::abs(k) <= image.series.degree() ? image.series[k] : Complex{};
  };
  const Index degree = std::max(larger.series.degree(), smaller.series.degree());
  for (Index k = 0; k <= degree; ++k) {
    const double decay = std::pow(smaller.radius / larger.radius, static_cast<double>(k));
    const double gap = std::max(std::abs(decay * coefficient(larger, k) - coefficient(smaller, k)),
                                std::abs(decay * coefficient(smaller, -k) - coefficient(larger, -k)));
    if (gap > 1e-13 * std::max(larger.scale, smaller.scale)) {
      throw InputError(key, fmt::format("the map is not holomorphic for {} < |w| < {}: it has a pole or a "
                                        "branch cut there, or depends on conj(w)",
                                        brief(smaller.radius), brief(larger.radius)));
    }
  }
}

void require_derivative(const BlockFunction& derivative, const CircleImage& image) {
  constexpr Index n = 61;
  const Buffer<Complex> expected = image.series.derivative().samples(n);
  std::vector<Complex> w(n);
  std::vector<Complex> slope(n);
  for (Index j = 0; j < n; ++j) w[j] = image.radius * root_of_unity(j, n);
  derivative(w, slope);
  for (Index j = 0; j < n; ++j) {
    if (!(std::abs(times_i(w[j]) * slope[j] - expected[j]) <= 1e-6 * (std::abs(expected[j]) + image.scale))) {
      throw InputError(key, "the derivative is not that of a holomorphic map at w = " + brief(w[j]));
    }
  }
}

}  // namespace

MapFacts check_map(const BlockFunction& map, const BlockFunction& derivative, double r) {
  std::vector<CircleImage> images;
  for (const double power : {0.0, 0.31, 0.67, 1.0}) {
    images.push_back(image_of_circle(map, std::pow(r, power)));
    if (power > 0) require_one_series(images[images.size() - 2], images.back());
  }
  // By the argument principle, simple and nested images of both circles make the map one-to-one.
  for (const CircleImage* image : {&images.front(), &images.back()}) {
    require_derivative(derivative, *image);
    require_smooth_and_simple(image->series, key,
                              "the map is not one-to-one: the image of |w| = " + brief(image->radius));
  }
  const Polygon first = outline(images.front().series);
  const Polygon second = outline(images.back().series);
  const bool swaps = first.relative_area() < 0;
  if (swaps != (second.relative_area() < 0)) {
    throw InputError(key, "the map is not one-to-one: it folds the ring, so its derivative vanishes inside");
  }
  require_nested(swaps ? second : first, swaps ? first : second, key,
                 "the map is not one-to-one: the images of the two circles");
  return {swaps, std::max(images.front().series.degree(), images.back().series.degree())};
}

}  // namespace szego
