#pragma once

#include <span>

#include "equations/laplace/quantities/rim_field.hpp"
#include "equations/laplace/quantities/singularities.hpp"

namespace szego {

struct FieldPeak {
  double field = not_a_number, error = not_a_number;
  Complex place{not_a_number, not_a_number};
};

/// Collective: the largest |∇u| away from the singular corners. `errors` has that of f′ on each own panel.
FieldPeak find_largest_field(const RimField& rim, std::span<const CornerFinding> corners,
                             std::span<const double> errors);

}  // namespace szego
