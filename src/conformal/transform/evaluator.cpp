#include "conformal/transform/evaluator.hpp"

#include <algorithm>
#include <cstddef>

#include "conformal/transform/laurent_value.hpp"

namespace szego {

ContourValues values_by_contour(const TransformPair& pair, const TransformPair& derivative_pair,
                                std::span<const Location> places, const Quadrature& quadrature) {
  ContourValues found{std::vector<Value>(places.size())};
  for (std::size_t j = 0; j < places.size(); ++j) {
    if (!places[j].in_closed_domain()) continue;
    try {
      found.values[j] = {pair.at(places[j], quadrature).value,
                         derivative_pair.at(places[j], quadrature).value};
    } catch (const TooNearBoundary&) {
      ++found.too_near;
    }
  }
  return found;
}

ContourValues values_by_contour(const Solution& solution, std::span<const Complex> points,
                                const Quadrature& quadrature) {
  std::vector<Location> places(points.size());
  std::ranges::transform(points, places.begin(), [&](Complex z) { return solution.domain()->locate(z); });
  ContourValues found = values_by_contour(TransformPair::of(solution), TransformPair::of_derivative(solution),
                                          places, quadrature);
  for (std::size_t j = 0; j < places.size(); ++j) {
    if (places[j].in_closed_domain())
      found.values[j].f += value_at(places[j], {}, solution.coefficients().log).f;
  }
  return found;
}

}  // namespace szego
