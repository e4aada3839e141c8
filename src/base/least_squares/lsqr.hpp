#pragma once

#include <functional>
#include <string>
#include <vector>

#include "base/parallel/petsc.hpp"

namespace szego {

struct LsqrGoal {
  /// ‖b‖ of the whole system. The right-hand side that LSQR sees may be only the residual of a guess.
  double reference;
  /// The size of the terms that b is the sum of. Its rounding error is relative to this, which is far more
  /// than ‖b‖ in a thin ring.
  double magnitude;
  double tolerance;
  Index max_iterations;
  /// The singular values are all near 1, so a small ‖Aᵀr‖ means that x has stopped changing.
  bool well_conditioned;
  /// It only polishes a solution that has converged, so a few steps are enough.
  bool is_restart;
  /// A test to use instead, of ‖r‖, ‖Aᵀr‖ and the ‖r‖ that the tolerance asks for.
  std::function<bool(double residual, double gradient, double small)> is_done{};
};

struct LsqrOutcome {
  Index iterations = 0;
  /// Why it did not converge; empty if it did.
  std::string failure;
  std::vector<double> history;
};

/// Collective: minimises ‖matrix·x − b‖ from x = 0 with PETSc's KSPLSQR, which obeys the -ksp_ options.
LsqrOutcome lsqr(Mat matrix, Vec b, Vec x, const LsqrGoal& goal);

}  // namespace szego
