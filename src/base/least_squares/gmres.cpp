#include "base/least_squares/gmres.hpp"

#include <petscksp.h>

#include <cmath>
#include <utility>

#include "base/parallel/checkpoint.hpp"

namespace szego {
namespace {

constexpr PetscInt restart = 100;

struct GmresTest {
  GmresGoal goal;
  double first = 0;
  std::vector<double> history{};
};

PetscErrorCode test_gmres(KSP /*ksp*/, PetscInt iteration, PetscReal residual, KSPConvergedReason* reason,
                          void* context) {
  auto& [goal, first, history] = *static_cast<GmresTest*>(context);
  if (iteration == 0) first = residual;
  history.resize(iteration);
  history.push_back(first > 0 ? residual / first : 0);
  headway().iteration = iteration;
  headway().residual = goal.start * history.back();
  // The first iterations go to the few outlying eigenvalues.
  const double digits = -std::log10(history.back());
  const bool is_slow = !(static_cast<double>(iteration - goal.grace) <=
                         static_cast<double>(goal.most_iterations_per_digit) * (digits + 1));
  *reason = history.back() <= goal.gain ? KSP_CONVERGED_RTOL
                                        : (is_slow ? KSP_DIVERGED_ITS : KSP_CONVERGED_ITERATING);
  return {};
}

}  // namespace

GmresOutcome gmres(Mat matrix, Vec b, Vec x, const GmresGoal& goal) {
  Owner<KSP, KSPDestroy> ksp;
  PC none = nullptr;
  check(KSPCreate(PetscObjectComm(reinterpret_cast<PetscObject>(matrix)), ksp.receive()));
  check(KSPSetOptionsPrefix(ksp, "szego_guess_"));
  check(KSPSetType(ksp, KSPGMRES));
  check(KSPGMRESSetRestart(ksp, restart));
  check(KSPGetPC(ksp, &none));
  check(PCSetType(none, PCNONE));
  check(KSPSetOperators(ksp, matrix, matrix));
  check(KSPSetTolerances(ksp, 0, 0, 1e300, petsc_int(goal.max_iterations)));
  GmresTest test{goal};
  check(KSPSetConvergenceTest(ksp, test_gmres, &test, nullptr));
  check(KSPSolve(ksp, b, x));
  KSPConvergedReason reason{};
  check(KSPGetConvergedReason(ksp, &reason));
  if (test.history.empty()) test.history = {0};
  return {reason > 0, std::move(test.history)};
}

}  // namespace szego
