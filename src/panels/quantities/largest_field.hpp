#pragma once

#include <span>

#include "panels/field/wall_integrals.hpp"
#include "panels/quantities/singularities.hpp"

namespace szego {

struct FieldPeak {
  double field = not_a_number, error = not_a_number;
  Complex place{not_a_number, not_a_number};
};

/// The largest |f′| on the boundary, away from the singular corners. `errors` has that of f′ on each panel.
FieldPeak find_largest_field(const Mesh& mesh, const PanelField& field, const WallIntegrals& walls,
                             std::span<const CornerFinding> corners, std::span<const double> errors);

}  // namespace szego
