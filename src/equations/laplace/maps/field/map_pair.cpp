#include "equations/laplace/maps/field/map_pair.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "conformal/transform/contours.hpp"
#include "conformal/transform/spectral_function.hpp"
#include "equations/laplace/maps/field/circle_rule.hpp"
#include "equations/laplace/maps/field/map_parts.hpp"
#include "method/snapping.hpp"

namespace szego {
namespace {

constexpr double most_contour_modes = 8192;
// In roundings of its place: the step that puts a point on its own face of a slit.
constexpr double step_inside = 4 * epsilon;

double root_mean_square(const FourierSeries& series) {
  double sum = 0;
  for (Index k = -series.degree(); k <= series.degree(); ++k) sum += squared(series[k]);
  return std::sqrt(sum);
}

/// That of df/dw is found by parts.
SpectralPair spectra_of(const ConformalMap& map, const WallValues& values, Index degree,
                        bool of_derivative = false) {
  const MapField& forward = map.parts()->forward();
  require_round_image(forward, "the transform pair");
  const std::vector<Circle>& circles = forward.record().circles;
  if (map.onto() == Onto::circles && circles.size() > 1)
    throw InputError("the transform pair needs a map onto the disc or the annulus");
  if (degree < 1) throw InputError("the degree must be positive");
  SpectralPair spectra;
  spectra[inner] = std::make_shared<SpectralFunction>(FourierSeries(), 0);
  for (Index loop = 0; loop < std::ssize(circles); ++loop) {
    FourierSeries series = series_on_image(*map.parts(), loop, values, degree + 1);
    if (of_derivative) {
      for (Index k = -degree; k <= degree + 1; ++k)
        series[k - 1] = static_cast<double>(k) / circles[loop].radius * series[k];
    }
    // The derivative's high modes are large at a corner, and say nothing of its size inside.
    const double scale = root_mean_square(series.truncated(std::min<Index>(degree, order)));
    spectra[loop] = std::make_shared<SpectralFunction>(series.truncated(degree), scale);
  }
  return spectra;
}

double inner_radius(const ConformalMap& map) { return map.onto() == Onto::annulus ? map.constants().r : 0; }

Location location_of(const Value& image, double r) {
  if (!is_finite(image.f)) return {Region::outside, image.f, image.derivative};
  const double radius = std::abs(image.f);
  return {radius < 1 && (radius > r || r == 0) ? Region::inside : Region::boundary, image.f,
          image.derivative};
}

std::function<Location(Complex)> locator_of(const ConformalMap& map) {
  return [map](Complex z) { return location_of(map.at(z), inner_radius(map)); };
}

/// Of the single-valued function that `values_at` gives on the boundary.
ContourValues through_pair(const ConformalMap& map,
                           const std::function<std::vector<Value>(std::span<Complex>)>& values_at,
                           double noise, std::span<const Complex> points, const Quadrature& quadrature) {
  const double extent = map.parts()->forward().f().box().extent();
  const WallFunction f =
      WallFunction::of_blocks([&](std::span<const WallPoint> on_wall, std::span<Complex> out) {
        std::vector<Complex> z(on_wall.size());
        std::ranges::transform(on_wall, z.begin(), [&](const WallPoint& at) {
          return at.z - step_inside * std::max(extent, modulus(at.z)) * at.normal;
        });
        std::ranges::transform(values_at(z), out.begin(), &Value::f);
      });
  const double r = inner_radius(map);
  std::vector<Location> places;
  double modes = order;
  for (const Value& image : map.at(points)) {
    if (places.emplace_back(location_of(image, r)).region != Region::inside) continue;
    const double decay = -std::log(std::max({std::abs(image.f), r / std::abs(image.f), epsilon}));
    if (const double reach = reach_for(decay, quadrature); reach < most_contour_modes)
      modes = std::max(modes, reach);
  }
  const Index degree = static_cast<Index>(modes) + 2;
  return values_by_contour(TransformPair::unweighted(map, f, degree, noise),
                           TransformPair::of_derivative(map, f, degree, noise), places, quadrature);
}

/// The multiple of log w that has the solution's flux. Its cuts are the solution's too.
double share_of_logarithm(const PanelField& solution, const PanelField& logarithm) {
  const auto& loops = solution.boundary().loops;
  if (loops.size() == 1) return 0;
  for (std::size_t loop = 0; loop < loops.size(); ++loop) {
    if (loops[loop].base - logarithm.boundary().loops.at(loop).base != 0.0)
      throw Error("the solution and the map of its domain cut it differently");
  }
  return loops[1].flux / logarithm.boundary().loops[1].flux;
}

}  // namespace

TransformPair::TransformPair(const ConformalMap& map, const WallFunction& f, Index degree, double noise)
    : TransformPair({inner_radius(map), locator_of(map),
                     [map](const Location& place) {
                       const Value image{place.w, place.dw};
                       return map.parts()->branch().roots(std::span(&image, 1))[0];
                     },
                     static_cast<double>(degree)},
                    spectra_of(map, {f, noise, true}, degree)) {}

TransformPair TransformPair::unweighted(const ConformalMap& map, const WallFunction& f, Index degree,
                                        double noise) {
  return {
      {inner_radius(map), locator_of(map), [](const Location&) { return 1.0; }, static_cast<double>(degree)},
      spectra_of(map, {f, noise, false}, degree)};
}

TransformPair TransformPair::of_derivative(const ConformalMap& map, const WallFunction& f, Index degree,
                                           double noise) {
  return {{inner_radius(map), locator_of(map), [](const Location& place) { return place.dw; },
           static_cast<double>(degree)},
          spectra_of(map, {f, noise, false}, degree, true)};
}

ContourValues values_by_contour(const PanelField& solution, const ConformalMap& map,
                                std::span<const Complex> points, const Quadrature& quadrature) {
  const PanelField& logarithm = map.parts()->forward().f();
  require_round_image(map.parts()->forward(), "the transform pair");
  const double share = share_of_logarithm(solution, logarithm);
  const auto add_logarithm = [&](double factor, std::span<const Value> terms, std::span<Value> values) {
    for (std::size_t j = 0; j < terms.size() && factor != 0; ++j)
      values[j] = {values[j].f + factor * terms[j].f, values[j].derivative + factor * terms[j].derivative};
  };
  const double reach = std::sqrt(epsilon) * solution.box().extent();
  ContourValues found = through_pair(
      map,
      [&](std::span<Complex> z) {
        std::vector<Value> values = at_snapped(solution, z, reach);
        add_logarithm(-share, at_snapped(logarithm, z, reach), values);
        return values;
      },
      std::abs(share) * map.error_estimate(), points, quadrature);
  add_logarithm(share, logarithm.at(points), found.values);
  return found;
}

ContourValues values_by_contour(const ConformalMap& map, std::span<const Complex> points,
                                const Quadrature& quadrature) {
  const MapField& forward = map.parts()->forward();
  const double reach = std::sqrt(epsilon) * forward.f().box().extent();
  return through_pair(
      map, [&](std::span<Complex> z) { return at_snapped(forward, z, reach); }, 0, points, quadrature);
}

}  // namespace szego
