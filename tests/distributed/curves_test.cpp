#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>
#include <vector>

#include "support/problems.hpp"

namespace szego::test {
namespace {

using enum Condition;

CurveFormula circle(Complex centre, double radius) {
  return [=](double t) { return centre + std::polar(radius, t); };
}

double error_in(const DomainPtr& domain, const Manufactured& exact, const Options& options = {}) {
  const Problem problem = exact.problem(domain, dirichlet, dirichlet);
  const auto [solution, report] = solve(problem, options);
  EXPECT_TRUE(report.ok) << report.message;
  return largest_error(problem, solution, exact.f);
}

std::vector<Complex> points_on(const CurveFormula& curve, int count, double unevenness = 0,
                               double digits = 0) {
  std::vector<Complex> points;
  for (int j = 0; j < count; ++j) {
    const Complex z = curve(two_pi * (j + unevenness * std::sin(1e3 * j * j)) / count);
    const double scale = std::pow(10, digits);
    points.push_back(
        digits == 0 ? z : Complex(std::round(z.real() * scale), std::round(z.imag() * scale)) / scale);
  }
  return points;
}

// From least squares with a Laurent series; Chebfun's example ConformalMapping2 prints 0.409705.
constexpr double r_of_two_ellipses = 0.409705344001634;

TEST(Curves, TwoEllipsesHaveTheKnownModulus) { EXPECT_NEAR(two_ellipses()->r(), r_of_two_ellipses, 2e-15); }

TEST(Curves, CirclesAHundredthApartHaveTheirClosedFormModulus) {
  const double r = std::exp(-std::acosh((1 + 0.39 * 0.39 - 0.36) / (2 * 0.39)));
  EXPECT_NEAR(curves(circle(0, 1), circle(0.6, 0.39))->r(), r, 1e-14);
}

TEST(Curves, AFourToOneEllipseIsSolvedDespiteCrowding) {
  const DomainPtr domain = curves([](double t) { return ellipse(t, 4, 1); }, circle(0, 0.4));
  EXPECT_NEAR(domain->stretch(outer).least, 2e-3, 1e-3);
  EXPECT_LT(error_in(domain, Manufactured::around(0, 4, 0.3), {.tolerance = 1e-10}), 1e-9);
}

TEST(Curves, MayRunEitherWayFarFromTheOrigin) {
  const Complex far(1000, -2000);
  const DomainPtr domain = curves([&](double t) { return far + outer_ellipse(-t); },
                                  [&](double t) { return far + inner_ellipse(t); });
  EXPECT_NEAR(domain->r(), r_of_two_ellipses, 1e-12);
  EXPECT_LT(error_in(domain, Manufactured::around(far, 3, 1), {.tolerance = 1e-11}), 1e-10);
}

TEST(Curves, MayDifferInSizeByAThousand) {
  const DomainPtr domain = curves([](double t) { return ellipse(t, 1200, 1000); },
                                  [](double t) { return 300.0 + inner_ellipse(-t); });
  const Manufactured exact{[](Complex z) { return std::log(z - 300.0) + z / 1000.0; },
                           [](Complex) { return 0; }};
  EXPECT_LT(error_in(domain, exact), 1e-11);
}

TEST(Curves, TheHoleMayBeABeanWhoseCentroidIsOutsideIt) {
  const DomainPtr domain =
      curves(circle(0, 2), [](double t) { return 0.9 * std::exp(ellipse(t, 0.25, 1.6)); });
  EXPECT_EQ(domain->locate(0.6).region, Region::inside);
  const Manufactured exact{[](Complex z) { return 0.1 / (z - 0.9) + z; }, [](Complex) { return 0; }};
  EXPECT_LT(error_in(domain, exact), 1e-11);
}

TEST(Curves, CrowdysRelationTakesCirclesThatStartAtAnyAngle) {
  const DomainPtr domain = curves([](double t) { return std::polar(1.0, t + 1); },
                                  [](double t) { return 0.25 + std::polar(0.25, 2 - t); });
  EXPECT_LT(error_in(domain, Manufactured::around(0.25, 1, 0.3), {.N = 48, .relation = Relation::cauchy}),
            1e-11);
}

TEST(Curves, BadOnesAreRefusedWithThePlace) {
  const auto refusal = [](const CurveFormula& first, const CurveFormula& second) {
    return error_of([&] { curves(first, second); });
  };
  EXPECT_THAT(refusal([](double t) { return std::polar(2.0, 0.9 * t); }, circle(0, 1)),
              AllOf(HasSubstr("domain.outer"), HasSubstr("open")));
  EXPECT_THAT(refusal(circle(0, 3), [](double t) { return Complex(1 + std::cos(t), std::sin(2 * t)); }),
              AllOf(HasSubstr("domain.inner"), HasSubstr("crosses"), HasSubstr("near z = ")));
  EXPECT_THAT(refusal([](double t) { return std::polar(2.0, 2 * t); }, circle(0, 1)), HasSubstr("retraces"));
  EXPECT_THAT(refusal(circle(0, 1), circle(0.8, 0.5)), HasSubstr("cross or touch near z = 0.8"));
  EXPECT_THAT(refusal(circle(0, 1), circle(3, 0.5)), HasSubstr("not nested"));
  EXPECT_THAT(refusal(circle(0, 1), circle(0, 2)), HasSubstr("swap them"));
}

TEST(Curves, ACornerIsNamedAndNeverGivesAConfidentNumber) {
  const auto square = [](double t) {
    return std::polar(1 / std::max(std::abs(std::cos(t)), std::abs(std::sin(t))), t);
  };
  const Problem problem{curves(square, circle(0, 0.5)), {dirichlet, 0.0}, {dirichlet, 1.0}};
  const Report report = solve(problem).report;
  EXPECT_FALSE(report.ok);
  EXPECT_THAT(report.message, HasSubstr("corner"));
  // The conformal radius of the square is 1.0787; the hole adds a correction of order 1e-4.
  EXPECT_NEAR(report.flux, -two_pi / std::log(1.0787 / 0.5), 5e-3);
  EXPECT_GT(solve(problem, {.N = 512}).report.defect, 1e-4);
}

TEST(Curves, SevereCrowdingIsNamed) {
  const DomainPtr domain = curves([](double t) { return ellipse(t, 10, 1); }, circle(0, 0.4));
  const Report report =
      solve(Manufactured::around(0, 10).problem(domain, dirichlet, dirichlet), {.max_N = 4096}).report;
  EXPECT_FALSE(report.ok);
  EXPECT_GT(report.defect, 0.01);
  EXPECT_THAT(report.message, HasSubstr("crowds"));
}

TEST(CurveTables, SamplesOfASmoothParametrisationKeepFullAccuracy) {
  std::vector<Complex> first = points_on(outer_ellipse, 37);
  std::vector<Complex> second = points_on([](double t) { return inner_ellipse(-t); }, 5000);
  first.push_back(first.front());
  second.insert(second.begin() + 7, second[7]);
  EXPECT_NEAR(curves(first, second)->r(), r_of_two_ellipses, 1e-14);
}

TEST(CurveTables, UnevenOrRoundedPointsGetASmoothFitAndItsDistance) {
  for (const auto& [unevenness, digits] :
       std::vector<std::pair<double, double>>{{0, 6}, {0.4, 0}, {0.4, 6}}) {
    const DomainPtr domain = curves(points_on(outer_ellipse, 200, unevenness, digits),
                                    points_on(inner_ellipse, 90, unevenness, digits));
    EXPECT_NEAR(domain->r(), r_of_two_ellipses, digits == 0 ? 1e-11 : 2e-7);
    EXPECT_LT(domain->quality().fit_distance, digits == 0 ? 1e-10 : 2e-6);
    EXPECT_GE(domain->quality().fit_distance, digits == 0 ? 0 : 2e-7);
  }
}

TEST(CurveTables, ARhythmInTheSpacingOfManyPointsIsNotTakenForShape) {
  constexpr int count = 40000;
  std::vector<Complex> points(count);
  for (int j = 0; j < count; ++j)
    points[j] = outer_ellipse(two_pi * (j + 0.3 * std::sin(two_pi * j / 5)) / count);
  EXPECT_NEAR(curves(points, points_on(inner_ellipse, 64))->r(), r_of_two_ellipses, 1e-12);
}

TEST(CurveTables, AnUnclosedOneIsRefused) {
  std::vector<Complex> arc = points_on(outer_ellipse, 100);
  arc.resize(80);
  EXPECT_THAT(error_of([&] { curves(arc, points_on(inner_ellipse, 50)); }), HasSubstr("the curve is open"));
}

TEST(Curves, ANarrowGapGetsItsMapFromTheFastSum) {
  constexpr double gap = 1e-3;
  const DomainPtr domain = curves([](double t) { return std::polar(1.0, t); },
                                  [](double t) { return 0.01 + std::polar(0.99 - gap, t); });
  const double r0 = 0.99 - gap;
  EXPECT_NEAR(domain->r(), std::exp(-std::acosh(1 + ((1 - r0) * (1 - r0) - 1e-4) / (2 * r0))), 1e-13);
  EXPECT_LT(domain->quality().error, 1e-12);
}

}  // namespace
}  // namespace szego::test
