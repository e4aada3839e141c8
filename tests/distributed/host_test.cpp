#include "base/parallel/petsc.hpp"
#include "support/problems.hpp"
#include "szego/session.hpp"

namespace szego::test {
namespace {

TEST(Host, KeepsASolverOfItsOwnInThePetscThatItStarted) {
  const Session inside_running_petsc;
  check(PetscOptionsSetValue(nullptr, "-ksp_type", "cg"));
  const Problem problem = Manufactured::around(0.1, 1, 0.7)
                              .problem(eccentric(0.1, 0.35), Condition::dirichlet, Condition::dirichlet);
  const Report report = solve(problem, {.N = 64}).report;
  check(PetscOptionsClearValue(nullptr, "-ksp_type"));
  options_owner() = OptionsOwner::szego;
  EXPECT_NEAR(report.flux, two_pi * 0.7, 1e-12);
}

}  // namespace
}  // namespace szego::test
