#include "transform/evaluator.hpp"

#include "transform/laurent_value.hpp"

namespace szego {

Evaluator::Evaluator(const Solution& solution, const Quadrature& quadrature)
    : solution_(solution),
      quadrature_(quadrature),
      pair_(TransformPair::of(solution)),
      derivative_pair_(TransformPair::of_derivative(solution)) {}

std::vector<Value> Evaluator::at(std::span<const Complex> points) {
  std::vector<Value> values(points.size());
  for (std::size_t j = 0; j < points.size(); ++j) {
    const Location place = solution_.domain()->locate(points[j]);
    if (!place.in_closed_domain()) continue;
    try {
      const Complex logarithm = value_at(place, {}, solution_.coefficients().log).f;
      values[j] = {pair_.at(place, quadrature_).value + logarithm,
                   derivative_pair_.at(place, quadrature_).value};
    } catch (const TooNearBoundary&) {
      ++too_near_;
    }
  }
  return values;
}

}  // namespace szego
