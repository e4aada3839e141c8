#pragma once

#include <optional>

#include "base/least_squares/error_estimate.hpp"
#include "equations/laplace/solution/solver.hpp"

namespace szego {

/// The error in u that a misfit of size 1 can cause, and why.
struct Sensitivity {
  double gain = 1;
  Weakness weakness = Weakness::thinness;
  /// Set where the gain is that of u's level, which only an error in the net flux moves. It is the gain for
  /// any other misfit.
  std::optional<double> beside_level{};
};

// Both are collective.
/// By loads with the solution's kinds of condition, whose data stand for a misfit.
Sensitivity sensitivity_of(const Solver& solver, MeshSolution& solved);
/// Gives a solution its gain, its error estimate and the verdict that follows. With an automatic N it first
/// refines further, if the estimate misses its aim.
void estimate_and_sharpen(Solver& solver, const Sensitivity& sensitivity, const Options& options,
                          MeshSolution& solved);

}  // namespace szego
