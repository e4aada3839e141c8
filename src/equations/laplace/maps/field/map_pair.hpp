#pragma once

#include <span>

#include "conformal/transform/evaluator.hpp"
#include "equations/laplace/field/panel_field.hpp"

namespace szego {

/// A solution through the transform pair, from its values on the boundary alone. The map is of its domain.
ContourValues values_by_contour(const PanelField& solution, const ConformalMap& map,
                                std::span<const Complex> points, const Quadrature& quadrature);
/// The same for the map itself.
ContourValues values_by_contour(const ConformalMap& map, std::span<const Complex> points,
                                const Quadrature& quadrature);

}  // namespace szego
