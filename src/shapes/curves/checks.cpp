#include "shapes/curves/checks.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <complex>

#include "base/numerics/angles.hpp"
#include "base/numerics/fft.hpp"
#include "base/text/strings.hpp"

namespace szego {
namespace {

Index outline_size(const FourierSeries& curve) {
  return fast_length(std::max<Index>(2048, std::min(16 * curve.degree(), 2 * curve.degree() + (1 << 18))));
}

}  // namespace

void require_inner_radius(double r) {
  if (!(r > 0 && r < 1))
    throw InputError("domain.r", fmt::format("r must lie in (0, 1), but it is {}", brief(r)));
}

Polygon outline(const FourierSeries& curve) {
  const Buffer<Complex> vertices = curve.samples(outline_size(curve));
  return Polygon(vertices);
}

void require_simple(const Polygon& polygon, const std::string& key, const std::string& subject) {
  const Complex start = polygon.vertices()[0];
  if (!(polygon.extent() > 1e3 * epsilon * std::abs(start))) {
    throw InputError(key, fmt::format("{} is, to rounding, the single point z = {}", subject, brief(start)));
  }
  if (const auto place = polygon.self_crossing()) {
    throw InputError(key, fmt::format("{} crosses or retraces itself near z = {}", subject, brief(*place)));
  }
  if (std::abs(polygon.relative_area()) < 1e-12) throw InputError(key, subject + " encloses no area");
}

void require_smooth_and_simple(const FourierSeries& curve, const std::string& key,
                               const std::string& subject) {
  const Polygon polygon = outline(curve);
  require_simple(polygon, key, subject);
  const Index n = std::ssize(polygon.vertices());
  const Buffer<Complex> velocity = curve.derivative().samples(n);
  double turning = 0;
  double sharpest = 0;
  Index slowest = 0;
  for (Index j = 0; j < n; ++j) {
    const double turn = std::arg(velocity[(j + 1) % n] / velocity[j]);
    turning += turn;
    sharpest = std::max(sharpest, std::abs(turn));
    if (std::abs(velocity[j]) < std::abs(velocity[slowest])) slowest = j;
  }
  const bool stops = std::abs(velocity[slowest]) < 1e-9 * polygon.extent();
  if (stops || sharpest > 3.1 || !(std::abs(std::abs(turning) - two_pi) < 1)) {
    throw InputError(key, fmt::format("{} has a cusp or a small loop, or its speed vanishes, near z = {}",
                                      subject, brief(polygon.vertices()[slowest])));
  }
}

void require_nested(const Polygon& outer_curve, const Polygon& inner_curve, const std::string& key,
                    const std::string& subject) {
  if (const auto touch = outer_curve.approach(inner_curve, 1e-13 * outer_curve.extent())) {
    throw InputError(key, fmt::format("{} cross or touch near z = {}", subject, brief(touch->place)));
  }
  const Complex point = inner_curve.vertices()[0];
  if (outer_curve.encloses(point)) return;
  const bool swapped = inner_curve.encloses(outer_curve.vertices()[0]);
  throw InputError(key, fmt::format("{} are not nested: the point z = {} of the inner one lies outside the "
                                    "outer one{}",
                                    subject, brief(point), swapped ? "; swap them" : ""));
}

}  // namespace szego
