#include <cmath>
#include <complex>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "support/problems.hpp"

namespace szego::test {
namespace {

using enum Condition;

constexpr Complex hole_centre(0.1, -0.2);

TEST(Laplace, EveryMethodSolvesEveryPairOfConditions) {
  const Manufactured exact = Manufactured::around(hole_centre, 1, 0.7);
  const DomainPtr domain = eccentric(hole_centre, 0.35);
  for (const Options& options :
       {Options{.N = 64}, Options{.N = 64, .guess = true}, Options{.N = 32, .basis = Basis::boundary},
        Options{.N = 32, .relation = Relation::cauchy}}) {
    for (const Condition first : {dirichlet, neumann, robin}) {
      for (const Condition second : {dirichlet, neumann, robin}) {
        const Problem problem = exact.problem(domain, first, second);
        const auto [solution, report] = solve(problem, options);
        EXPECT_LT(largest_error(problem, solution, exact.f), 1e-12);
        EXPECT_LT(report.defect, 1e-12);
        EXPECT_NEAR(report.flux, two_pi * 0.7, 1e-12);
        EXPECT_THAT(solution.at(-0.7).gradient(), IsNear(std::conj(exact.derivative(-0.7)), 1e-12));
      }
    }
  }
}

TEST(Laplace, RobinCoefficientsMayVanishOrBeExtreme) {
  using Coefficient = std::function<double(double)>;
  const Coefficient touches_zero = [](double t) { return 1 + std::cos(t); };
  const Coefficient elsewhere = [](double t) { return 1 - std::cos(t - 0.3); };
  const auto constant = [](double value) -> Coefficient { return [value](double) { return value; }; };
  const Manufactured exact = Manufactured::around(hole_centre, 1, -0.4);
  const std::vector<std::pair<Coefficient, Coefficient>> coefficients{
      {touches_zero, constant(1)},   {constant(1), touches_zero},      {touches_zero, elsewhere},
      {constant(0), constant(2)},    {constant(3), constant(0)},       {constant(1), constant(1e-9)},
      {constant(1e-9), constant(1)}, {constant(1e12), constant(1e12)}, {constant(-1), constant(-2)}};
  for (std::size_t j = 0; j < coefficients.size(); ++j) {
    for (const Side side : both_sides) {
      Problem problem = exact.problem(eccentric(hole_centre, 0.35), robin, robin);
      (side == outer ? problem.outer : problem.inner) =
          exact.boundary(robin, coefficients[j].first, coefficients[j].second);
      const auto [solution, report] = solve(problem, {.N = 128});
      EXPECT_LT(largest_error(problem, solution, exact.f), 1e-12) << j << name_of(side);
      EXPECT_LT(report.defect, 1e-11) << j << name_of(side);
      EXPECT_LE(report.iterations, 45) << j << name_of(side);
    }
  }
}

// Where LSQR stops depends on rounding, so one N would not show that its drift is always taken back.
TEST(Laplace, AVanishingRobinCoefficientReachesRoundingLevelAtEveryN) {
  const Manufactured exact = Manufactured::around(hole_centre, 1, -0.4);
  Problem problem = exact.problem(eccentric(hole_centre, 0.35), robin, robin);
  problem.inner = exact.boundary(
      robin, [](double t) { return 1 + std::cos(t); }, [](double t) { return 1 - std::cos(t - 0.3); });
  for (Index N = 124; N < 132; ++N) {
    const auto [solution, report] = solve(problem, {.N = N});
    EXPECT_LT(largest_error(problem, solution, exact.f), 3e-14) << N;
    EXPECT_LT(report.defect, 1e-12) << N;
  }
}

TEST(Laplace, IterationsDoNotGrowWithN) {
  const Manufactured exact{[](Complex z) { return std::sqrt(1.06252 - z); },
                           [](Complex z) { return -0.5 / std::sqrt(1.06252 - z); }};
  for (const auto& [first, second] : std::vector<std::pair<Condition, Condition>>{
           {dirichlet, neumann}, {robin, robin}, {robin, dirichlet}}) {
    const Problem problem = exact.problem(confocal(0.25, 0.75), first, second);
    const Index few = solve(problem, {.N = 128, .guess = false}).report.iterations;
    EXPECT_LE(solve(problem, {.N = 16384, .guess = false}).report.iterations, few + 3);
    EXPECT_LE(few, 20);
  }
}

TEST(Laplace, ANormalDerivativeDoesNotMagnifyTheNoiseOfLsqr) {
  const auto [solution, report] = solve({eccentric(0.3, 0.2), {robin, 0.02, 0.001, 1.0}, {neumann, 0.0}});
  EXPECT_EQ(report.message, "");
  EXPECT_NEAR(solution(-0.7).real(), 20, 1e-11);
  const Problem narrow = Manufactured::around(0.6).problem(eccentric(0.6, 0.39), dirichlet, neumann);
  EXPECT_LT(solve(narrow, {.N = 1024}).report.defect, 1e-12);
}

TEST(Laplace, AConstantThatTheConditionsBarelyFixIsNamed) {
  const auto report = [](double a) {
    return solve({annulus(0.5), {robin, [a](Complex z) { return 5 * a + z.real(); }, a, 1.0}, {neumann, 0.0}})
        .report;
  };
  EXPECT_THAT(report(1e-13).message, HasSubstr("fix the constant in u only"));
  EXPECT_THAT(report(1e-8).warnings, ElementsAre(HasSubstr("fix the constant in u only")));
  EXPECT_THAT(report(1e-2).warnings, testing::IsEmpty());
}

TEST(Laplace, CapacitorMatchesItsClosedForm) {
  const Report report = solve({eccentric(0.5, 0.3), {dirichlet, 0.0}, {dirichlet, 1.0}}).report;
  EXPECT_NEAR(report.flux, -two_pi / std::acosh((1 + 0.09 - 0.25) / 0.6), 1e-13);
}

TEST(Laplace, RefusesANetFluxAndGivesIt) {
  const auto attempt = [] { solve({annulus(0.5, 2), {neumann, 1.0}, {neumann, -1.0}}, {.N = 8}); };
  EXPECT_THAT(error_of(attempt), HasSubstr("net flux of 9.42478"));
  // |cos t| has the mean 2/π, which no grid gives exactly.
  const auto kinked = [](const BoundaryPoint& p) { return std::abs(std::cos(p.t)); };
  EXPECT_TRUE(solve({annulus(0.5), {neumann, kinked}, {neumann, -4 / pi}}, {.N = 64}).report.ok);
}

TEST(Laplace, RefusesOrWarnsOfIllPosedRobinConditions) {
  const auto cosine = [](const BoundaryPoint& p) { return std::cos(p.t); };
  EXPECT_THAT(error_of([&] {
                solve({annulus(0.5), {robin, 1.0, cosine, cosine}, {dirichlet, 0.0}});
              }),
              HasSubstr("both vanish"));
  // u = log(2|z|) meets the first with zero data.
  const auto warnings = [](double a) {
    return solve({annulus(0.5), {robin, 1.0, a, 1.0}, {dirichlet, 0.0}}, {.N = 4}).report.warnings;
  };
  EXPECT_THAT(warnings(-1 / std::log(2)), testing::Contains(HasSubstr("eigenvalue")));
  EXPECT_THAT(warnings(-1), testing::IsEmpty());
}

TEST(Laplace, AWeakRobinConditionKeepsItsLargeConstant) {
  // u = c + λ log|z| with 1e-8·u + ∂u/∂n = 1 outside and an insulated hole, so u = 1e8.
  const Result result = solve({eccentric(0.2, 0.3), {robin, 1.0, 1e-8, 1.0}, {neumann, 0.0}}, {.N = 48});
  EXPECT_NEAR(result.solution(-0.7).real() / 1e8, 1, 1e-7);
}

}  // namespace
}  // namespace szego::test
