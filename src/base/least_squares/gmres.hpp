#pragma once

#include <vector>

#include "base/parallel/petsc.hpp"

namespace szego {

struct GmresGoal {
  /// What the first residual is shown as.
  double start;
  /// By which the residual should shrink.
  double gain;
  Index max_iterations;
  /// It gives up where a digit takes more.
  Index most_iterations_per_digit;
  /// So many iterations are not counted against that.
  Index grace = 0;
};

struct GmresOutcome {
  bool converged;
  /// The residual over the first, from iteration 0 on.
  std::vector<double> history;
};

/// Collective: solves a square system roughly from x = 0 with PETSc's KSPGMRES. It serves for first guesses
/// only, and the -ksp_ options are LSQR's.
GmresOutcome gmres(Mat matrix, Vec b, Vec x, const GmresGoal& goal);

}  // namespace szego
