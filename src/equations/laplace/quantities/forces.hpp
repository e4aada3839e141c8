#pragma once

#include <span>
#include <vector>

#include "equations/laplace/quantities/error_budget.hpp"
#include "equations/laplace/quantities/rim_field.hpp"
#include "equations/laplace/quantities/singularities.hpp"

namespace szego {

/// The Maxwell stress on each wall, as x + iy, and how far that may be off. It is NaN where its integral
/// diverges.
struct Forces {
  std::vector<Complex> values;
  std::vector<double> errors;
};

/// Collective.
Forces forces_of(const RimField& rim, const ErrorBudget& budget, std::span<const CornerFinding> corners);

}  // namespace szego
