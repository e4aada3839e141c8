// The x that minimises ‖r‖, where r = b − A x. For a tolerance ε, LSQR stops when
//
//     ‖r‖ ≤ ε·‖b‖    or    ‖Aᵀr‖ ≤ ε·‖A‖·‖r‖.
//
// The first test ends a consistent system, and the second one an inconsistent one. The other tests here end
// a solve whose residual is rounding noise. See Paige and Saunders, "LSQR: an algorithm for sparse linear
// equations and sparse least squares" (1982).

#include "base/least_squares/lsqr.hpp"

#include <fmt/format.h>
#include <petscksp.h>
#include <algorithm>
#include <cmath>
#include <span>
#include <string_view>
#include <utility>

#include "base/parallel/checkpoint.hpp"

namespace szego {
namespace {

// Three steps that keep this share of the residual have stagnated.
constexpr double stagnant_share = 0.8;
// In units of the residual aimed at: a gradient that no longer moves x, a first residual that is already
// noise, and a residual from which noise may take over.
constexpr double settled_gradient = 0.1;
constexpr double noise_from_the_start = 100;
constexpr double noise_possible = 1e3;
// A gradient this far below the residual shows that the residual is out of the matrix's reach.
constexpr double unreachable_residual = 0.02;

struct StoppingTest {
  LsqrGoal goal;
  double absolute_tolerance = 0;
  std::vector<double> history{};
};

bool has_stagnated(std::span<const double> history) {
  return history.size() > 3 && history.back() > stagnant_share * history[history.size() - 4];
}

/// Paige and Saunders' two tests. PETSc's own differs between versions.
PetscErrorCode should_stop(KSP ksp, PetscInt iteration, PetscReal residual, KSPConvergedReason* reason,
                           void* context) {
  auto& [goal, absolute_tolerance, history] = *static_cast<StoppingTest*>(context);
  history.push_back(residual / goal.reference);
  headway().iteration = iteration;
  headway().residual = history.back();
  *reason = KSP_CONVERGED_ITERATING;
  if (!std::isfinite(residual)) *reason = KSP_DIVERGED_NANORINF;
  if (residual == 0) *reason = KSP_CONVERGED_ATOL;
  if (iteration == 0 || *reason != KSP_CONVERGED_ITERATING) return {};

  PetscReal gradient = 0;
  PetscReal matrix_norm = 0;
  PetscCall(KSPLSQRGetNorms(ksp, &gradient, &matrix_norm));
  const double small =
      std::max(goal.tolerance * std::max(goal.reference, goal.magnitude), absolute_tolerance);
  if (goal.is_done) {
    if (goal.is_done(residual, gradient, small)) *reason = KSP_CONVERGED_RTOL;
    return {};
  }
  if (goal.is_restart) {
    constexpr PetscInt most_steps = 6;
    if (residual <= 2 * small || iteration == most_steps) *reason = KSP_CONVERGED_RTOL;
    return {};
  }
  // Where the residual is rounding noise, from the start or by now, further steps only fit that noise.
  const bool settled = gradient <= settled_gradient * small ||
                       history[0] * goal.reference <= noise_from_the_start * small ||
                       (residual <= noise_possible * small &&
                        (gradient <= unreachable_residual * residual || has_stagnated(history)));
  if (residual <= small || gradient <= goal.tolerance * matrix_norm * residual ||
      (goal.well_conditioned && settled)) {
    *reason = KSP_CONVERGED_RTOL;
  }
  return {};
}

}  // namespace

LsqrOutcome lsqr(Mat matrix, Vec b, Vec x, const LsqrGoal& goal) {
  if (goal.reference == 0) {
    check(VecZeroEntries(x));
    return {0, "", {0}};
  }
  Owner<KSP, KSPDestroy> ksp;
  PC none = nullptr;
  check(KSPCreate(PetscObjectComm(reinterpret_cast<PetscObject>(matrix)), ksp.receive()));
  check(KSPSetOptionsPrefix(ksp, options_prefix().c_str()));
  check(KSPSetType(ksp, KSPLSQR));
  check(KSPGetPC(ksp, &none));
  check(PCSetType(none, PCNONE));
  check(KSPSetOperators(ksp, matrix, matrix));
  check(KSPSetTolerances(ksp, goal.tolerance, 0, 1e300, petsc_int(goal.max_iterations)));
  check(KSPSetFromOptions(ksp));
  KSPType method = nullptr;
  PCType preconditioner = nullptr;
  check(KSPGetType(ksp, &method));
  check(PCGetType(none, &preconditioner));
  if (std::string_view(method) != KSPLSQR || std::string_view(preconditioner) != PCNONE) {
    throw InputError(
        "-ksp_type must stay lsqr and -pc_type none: the preconditioner is part of the operator");
  }
  StoppingTest test{goal};
  check(KSPGetTolerances(ksp, &test.goal.tolerance, &test.absolute_tolerance, nullptr, nullptr));
  check(KSPSetConvergenceTest(ksp, should_stop, &test, nullptr));
  check(KSPSolve(ksp, b, x));

  KSPConvergedReason reason{};
  check(KSPGetConvergedReason(ksp, &reason));
  LsqrOutcome outcome{std::max<Index>(std::ssize(test.history) - 1, 0), "", std::move(test.history)};
  if (reason > 0) return outcome;
  if (reason == KSP_DIVERGED_ITS) {
    outcome.failure = fmt::format("LSQR did not converge in {} iterations", outcome.iterations);
    return outcome;
  }
  // PETSc divides by ‖Aᵀb‖ unchecked. Where that is zero, so is the solution.
  check(MatMultTranspose(matrix, b, x));
  if (norm(x) != 0) outcome.failure = fmt::format("LSQR broke down ({})", KSPConvergedReasons[reason]);
  check(VecZeroEntries(x));
  return outcome;
}

}  // namespace szego
