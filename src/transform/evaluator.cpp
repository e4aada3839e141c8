#include "transform/evaluator.hpp"

#include "transform/laurent_value.hpp"

namespace szego {

Evaluator::Evaluator(const Solution& solution, std::optional<Quadrature> quadrature)
    : solution_(solution), quadrature_(quadrature.value_or(Quadrature{})) {
  if (quadrature) pairs_ = {TransformPair::of(solution), TransformPair::of_derivative(solution)};
}

Value Evaluator::at(const Location& place) {
  if (!place.in_closed_domain()) ++outside_;
  if (!place.in_closed_domain() || pairs_.empty()) return solution_.at(place);
  try {
    const Complex logarithm = value_at(place, {}, solution_.coefficients().log).f;
    return {pairs_[0].at(place, quadrature_).value + logarithm, pairs_[1].at(place, quadrature_).value};
  } catch (const TooNearBoundary&) {
    ++too_near_;
    return {};
  }
}

}  // namespace szego
