#include <cmath>
#include <complex>
#include <initializer_list>

#include "support/problems.hpp"

namespace szego::test {
namespace {

using enum Condition;

TEST(Defect, FollowsTheTrueErrorFromOrderOneToRounding) {
  const Manufactured exact{[](Complex z) { return 1.0 / (z - 1.3) + 0.1 / (z - 0.35); },
                           [](Complex) { return 0; }};
  for (const Options& method :
       {Options{}, Options{.basis = Basis::boundary}, Options{.relation = Relation::cauchy}}) {
    for (const Condition second : {real, imag}) {
      const Problem problem = exact.problem(eccentric(0.25, 0.3), real, second);
      for (const Index N : {1, 2, 4, 8, 16, 32, 64, 128}) {
        Options options = method;
        options.N = N;
        const auto [solution, report] = solve(problem, options);
        const double largest_datum = exact.f(1).real() * -1;
        const double error = worse(largest_error(problem, solution, exact.f), report.error) / largest_datum;
        EXPECT_LT(error, 10 * report.defect) << N;
        EXPECT_GT(error, 0.1 * report.defect) << N;
      }
    }
  }
}

TEST(Defect, ExposesWhatATinyResidualHides) {
  const Manufactured exact = Manufactured::around(0.25);
  const Problem problem = exact.problem(eccentric(0.25, 1.0 / 3), real, real);
  const auto [solution, report] = solve(problem, {.N = 16, .K = 2});
  EXPECT_LT(report.residual, 1e-13);
  EXPECT_GT(largest_error(problem, solution, exact.f), 1e-3);
  EXPECT_GT(report.defect, 1e-3);
}

TEST(Defect, SeesFastWavesThatAliasOnEveryPowerOfTwo) {
  for (const double wave : {64, 512, 4096}) {
    const Problem problem{annulus(0.5),
                          {dirichlet, [=](const BoundaryPoint& p) { return std::cos(wave * p.t); }},
                          {dirichlet, 0.0}};
    EXPECT_GT(solve(problem, {.N = 16}).report.defect, 0.9);
    const auto [solution, report] = solve(problem, {.tolerance = 1e-10});
    EXPECT_TRUE(report.ok) << report.message;
    EXPECT_NEAR(solution(0.9999).real(), std::pow(0.9999, wave), 1e-11);
  }
}

TEST(Defect, SeesANarrowBump) {
  constexpr double width = 4e-4;
  const auto bump = [](const BoundaryPoint& p) { return 1 + std::exp(-std::pow((p.t - 1.0002) / width, 2)); };
  const Problem problem{annulus(0.5), {dirichlet, bump}, {dirichlet, 1.0}};
  EXPECT_GT(solve(problem, {.N = 32}).report.defect, 1e-3);
  const Report report = solve(problem, {.tolerance = 1e-10}).report;
  EXPECT_TRUE(report.ok) << report.message;
  EXPECT_NEAR(report.flux, width * std::sqrt(pi) / std::log(2.0), 1e-13);
}

TEST(Defect, PointsAtABranchCutOrAPole) {
  const Problem cut{
      annulus(0.5), {real, [](Complex z) { return std::arg(z * std::polar(1.0, -1.0)); }}, {real, 0.0}};
  const Report report = solve(cut, {.N = 64}).report;
  EXPECT_GT(report.defect, 0.1);
  EXPECT_THAT(report.warnings, ElementsAre(AllOf(HasSubstr("jump by 6.28"), HasSubstr("t = 4.1415"))));

  const Problem pole{annulus(0.5),
                     {real,
                      [](Complex z) {
                        return (1.0 / (z - std::polar(1.0, 1.0))).real() +
                               1 / std::abs(z - std::polar(1.0, 1.0));
                      }},
                     {real, 0.0}};
  EXPECT_THAT(
      solve(pole, {.N = 64}).report.warnings,
      ElementsAre(AllOf(HasSubstr("unbounded"), HasSubstr("t = 1,")), HasSubstr("energy may be off")));
}

TEST(Data, ThatAreNotFiniteOrNotRealAreRefusedOnEveryRank) {
  const auto attempt = [](const BoundaryFunction& data) {
    return error_of([&] { solve({annulus(0.5), {real, 0.0}, {real, data}}, {.N = 8}); });
  };
  EXPECT_THAT(attempt([](Complex z) { return (1.0 / (z - 0.5)).real(); }),
              AllOf(HasSubstr("inner.data"), HasSubstr("not finite at t = 0")));
  EXPECT_THAT(attempt([](Complex z) { return z; }), HasSubstr("not real"));
  EXPECT_THAT(attempt([](const BoundaryPoint& p) { return std::abs(p.t - 5) < 0.002 ? not_a_number : 1.0; }),
              HasSubstr("not finite"));
}

TEST(Data, MayBeScaledByTenToThePlusOrMinus150) {
  const Manufactured unit = Manufactured::around(0.2, 1, 0.5);
  for (const double scale : {1e150, 1e-150, 1e-250}) {
    const Manufactured scaled{[&](Complex z) { return scale * unit.f(z); },
                              [&](Complex z) { return scale * unit.derivative(z); }};
    for (const Condition condition : {dirichlet, neumann, robin}) {
      const Problem problem = scaled.problem(eccentric(0.2, 0.3), condition, condition);
      const auto [solution, report] = solve(problem);
      EXPECT_TRUE(report.ok);
      EXPECT_LT(largest_error(problem, solution, scaled.f) / scale, 1e-11);
      EXPECT_LT(report.error / scale, 1e-11);
    }
  }
}

TEST(Domain, MayHaveAHoleOfRadiusOneTenMillionth) {
  const Manufactured exact{[](Complex z) { return std::exp(z) + 1e-7 / z + 0.1 * std::log(z); },
                           [](Complex z) { return std::exp(z) - 1e-7 / (z * z) + 0.1 / z; }};
  const DomainPtr mapped_numerically =
      curves([](double t) { return ellipse(t, 1.2, 1) - 0.1; }, [](double t) { return std::polar(1e-7, t); });
  for (const DomainPtr& domain : {annulus(1e-7), mapped_numerically}) {
    for (const Condition condition : {dirichlet, neumann, robin}) {
      const Problem problem = exact.problem(domain, dirichlet, condition);
      const auto [solution, report] = solve(problem);
      EXPECT_TRUE(report.ok) << report.message;
      EXPECT_LT(largest_error(problem, solution, exact.f), 1e-11);
    }
  }
}

TEST(AutomaticN, StopsAtTheTolerance) {
  const Manufactured exact{[](Complex z) { return 1.0 / (z - 1.02); }, [](Complex) { return 0; }};
  const Problem problem = exact.problem(annulus(0.5), real, imag);
  // The coefficients fall like 1.02⁻ᴺ.
  EXPECT_EQ(solve(problem, {.tolerance = 1e-4}).report.N, 512);
  const auto [solution, report] = solve(problem);
  EXPECT_EQ(report.N, 2048);
  EXPECT_LT(largest_error(problem, solution, exact.f), 50 * 1e-12);
}

TEST(AutomaticN, FailsWithItsBestSolutionAndTheReason) {
  const Problem kinked{
      annulus(0.5), {dirichlet, [](Complex z) { return std::abs(z.real()); }}, {dirichlet, 0.0}};
  const auto [solution, report] = solve(kinked, {.max_N = 1000});
  EXPECT_FALSE(report.ok);
  EXPECT_THAT(report.message, HasSubstr("cannot grow beyond 1000"));
  EXPECT_NEAR(solution(1).real(), 1, 1e-3);
  EXPECT_THAT(
      solve(Manufactured::around(0).problem(annulus(0.5), real, real), {.tolerance = 1e-18}).report.message,
      HasSubstr("stalled"));
}

}  // namespace
}  // namespace szego::test
