#include <algorithm>
#include <cmath>
#include <initializer_list>

#include "support/problems.hpp"

namespace szego::test {
namespace {

using enum Condition;

Problem first_example() {
  return {eccentric(0.25, 1.0 / 3),
          {real, [](Complex z) { return std::exp(z).real(); }},
          {real, [](Complex z) { return std::pow(z - 0.25, -2).real(); }}};
}

TEST(Schwarz, EveryMethodSolvesEveryPairOfConditions) {
  const Manufactured exact = Manufactured::around({0.1, 0.2});
  const DomainPtr domain = eccentric({0.1, 0.2}, 0.35);
  for (const Options& options :
       {Options{.N = 64}, Options{.N = 64, .guess = true}, Options{.N = 64, .precondition = false},
        Options{.N = 64, .operator_kind = Operator::assembled}, Options{.N = 32, .basis = Basis::boundary},
        Options{.N = 32, .relation = Relation::cauchy}}) {
    for (const Condition first : {real, imag}) {
      for (const Condition second : {real, imag}) {
        const Problem problem = exact.problem(domain, first, second);
        const auto [solution, report] = solve(problem, options);
        EXPECT_TRUE(report.ok);
        EXPECT_LT(largest_error(problem, solution, exact.f), 1e-13);
        EXPECT_LT(report.error, 1e-13);
        EXPECT_NEAR(report.offset, 0, 1e-14);
      }
    }
  }
}

TEST(Schwarz, OffsetMakesIncompatibleDataSolvable) {
  for (const Condition condition : {real, imag}) {
    const auto [solution, report] = solve({annulus(0.4, 2), {condition, 3.0}, {condition, 1.0}}, {.N = 4});
    EXPECT_NEAR(report.offset, 2, 1e-15);
    EXPECT_THAT(solution(1), IsNear(condition == real ? Complex(3) : Complex(0, 3), 1e-14));
  }
  // From least squares with a Laurent series, which shares nothing with this solver.
  EXPECT_NEAR(solve(first_example(), {.N = 64}).report.offset, 1.234954025972701, 1e-14);
}

TEST(Schwarz, ResultDoesNotDependOnTheRanks) {
  for (const Options& options : {Options{.N = 1, .K = 1}, Options{.N = 8}, Options{.N = 3000},
                                 Options{.N = 8, .basis = Basis::boundary}}) {
    const Result together = solve(first_example(), options);
    const Result alone = solve(first_example(), options, MPI_COMM_SELF);
    EXPECT_EQ(together.report.K, alone.report.K);
    EXPECT_NEAR(together.report.defect, alone.report.defect, 1e-13);
    EXPECT_THAT(together.solution(-0.6), IsNear(alone.solution(-0.6), 1e-13));
  }
}

TEST(Schwarz, MoreRanksThanModesStillSolve) {
  const Manufactured exact{[](Complex z) { return z + Complex(1, 2) / z + imaginary_unit; },
                           [](Complex) { return 0; }};
  for (const Operator kind : {Operator::assembled, Operator::matrix_free}) {
    const Problem problem = exact.problem(annulus(0.5), real, imag);
    const auto [solution, report] = solve(problem, {.N = 1, .K = 1, .operator_kind = kind});
    EXPECT_LT(largest_error(problem, solution, exact.f), 1e-14);
    // Two steps reach rounding, which may or may not call for a third.
    EXPECT_LT(report.history.at(std::min<Index>(report.iterations, 2)), 1e-14);
    EXPECT_LE(report.iterations, 3);
  }
}

TEST(Schwarz, ZeroDataGiveZero) {
  for (const Options& options :
       {Options{}, Options{.N = 8, .operator_kind = Operator::assembled}, Options{.N = 4096}}) {
    const auto [solution, report] = solve({confocal(0.25, 0.75), {real, 0.0}, {imag, 0.0}}, options);
    EXPECT_TRUE(report.ok);
    EXPECT_EQ(report.defect, 0);
    EXPECT_EQ(solution(0.9), 0.0);
  }
}

TEST(Schwarz, DataThatNoUnknownReachesAreNoBreakdown) {
  const Problem problem{annulus(0.5), {real, [](Complex z) { return std::pow(z, 8).real(); }}, {real, 0.0}};
  const Report report = solve(problem, {.N = 4, .K = 12, .operator_kind = Operator::assembled}).report;
  EXPECT_TRUE(report.ok);
  EXPECT_NEAR(report.defect, 1, 1e-3);
}

TEST(Schwarz, WarnsOfTooSmallAKWithTheOneNeeded) {
  EXPECT_THAT(solve(first_example(), {.N = 32, .K = 40, .basis = Basis::boundary}).report.warnings,
              ElementsAre(HasSubstr("K >= 58")));
  EXPECT_THAT(solve(first_example(), {.N = 32, .K = 58, .basis = Basis::boundary}).report.warnings,
              ElementsAre());
}

TEST(Schwarz, AnUnconvergedSolveFails) {
  const Report report = solve(first_example(), {.N = 64, .max_iterations = 3}).report;
  EXPECT_FALSE(report.ok);
  EXPECT_THAT(report.message, HasSubstr("did not converge in 3 iterations"));
}

TEST(Schwarz, IterationsStayFewInThinRingsAndNarrowGaps) {
  for (const DomainPtr& domain : {confocal(0.25, 0.999), confocal(0.7, 0.75), eccentric(0.6, 0.3999)}) {
    const Manufactured exact{[](Complex z) { return std::exp(z); }, [](Complex z) { return std::exp(z); }};
    const Problem problem = exact.problem(domain, real, real);
    const auto [solution, report] = solve(problem, {.N = 4096, .guess = false});
    EXPECT_LE(report.iterations, 35);
    EXPECT_LT(largest_error(problem, solution, exact.f), 1e-11);
  }
}

TEST(Schwarz, ABandWiderThanTheCacheSolvesToo) {
  const Manufactured exact{[](Complex z) { return z * z; }, [](Complex z) { return 2.0 * z; }};
  const Problem problem = exact.problem(eccentric(0.6, 0.399998), real, imag);
  const auto [solution, report] = solve(problem, {.N = 30000});
  EXPECT_GT(report.K - report.N, 16384);
  EXPECT_LT(largest_error(problem, solution, exact.f), 1e-11);
}

}  // namespace
}  // namespace szego::test
