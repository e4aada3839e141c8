#include <rapidcheck.h>
#include <array>
#include <cmath>
#include <complex>
#include <functional>
#include <sstream>
#include <utility>
#include <vector>

#include "support/problems.hpp"

namespace szego::test {
namespace {

/// Seeded, so that a failure repeats.
void check_property(const std::function<void()>& property) {
  const rc::detail::TestParams parameters{.seed = 20240229, .maxSuccess = 15};
  const rc::detail::TestResult result =
      rc::detail::checkTestable(property, rc::detail::TestMetadata{}, parameters);
  std::ostringstream report;
  rc::detail::printResultMessage(result, report);
  EXPECT_TRUE(result.is<rc::detail::SuccessResult>()) << report.str();
}

double between(double low, double high) {
  return std::lerp(low, high, *rc::gen::resize(100, rc::gen::inRange(0, 1001)) / 1000.0);
}

Complex in_disc(double radius) {
  const double modulus = between(0, radius);
  return std::polar(modulus, between(0, two_pi));
}

CurveFormula random_curve(Complex centre, double radius) {
  const std::array bumps{in_disc(0.15), in_disc(0.06), in_disc(0.03)};
  return [=](double t) {
    const Complex u = std::polar(1.0, t);
    return centre + radius * (u + bumps[0] / u + bumps[1] * u * u + bumps[2] / (u * u * u));
  };
}

struct Ring {
  Complex centre = in_disc(0.15);
  CurveFormula first = random_curve(0, 1), second = random_curve(centre, between(0.15, 0.35));
};

std::pair<Condition, Condition> random_conditions() {
  using enum Condition;
  const auto family = *rc::gen::element(std::vector{real, imag}, std::vector{dirichlet, neumann, robin});
  const Condition first = *rc::gen::elementOf(family);
  return {first, *rc::gen::elementOf(family)};
}

TEST(Property, ManufacturedSolutionsAreRecoveredOnRandomDomains) {
  check_property([] {
    const Ring ring;
    const auto [first, second] = random_conditions();
    const Manufactured exact = Manufactured::around(ring.centre, between(0.7, 2),
                                                    first >= Condition::dirichlet ? between(-1, 1) : 0);
    const Problem problem = exact.problem(curves(ring.first, ring.second), first, second);
    const Result result = solve(problem);
    RC_ASSERT(result.report.message == "");
    RC_ASSERT(largest_error(problem, result.solution, exact.f) < 1e-10);
  });
}

TEST(Property, TheSolutionIsLinearInTheDataEvenWhenUnderResolved) {
  check_property([] {
    const DomainPtr domain = eccentric(in_disc(0.3), between(0.1, 0.4));
    const Condition condition = *rc::gen::element(Condition::real, Condition::dirichlet, Condition::robin);
    const double factor = between(-3, 3);
    const auto solution_for = [&](double first, double second) {
      const auto data = [=](const BoundaryPoint& p) {
        return first * std::exp(std::sin(3 * p.t)) + second / (2.5 - p.z.real());
      };
      return solve({domain, {condition, data, 1.0, 0.5}, {condition, second, 2.0, 1.0}}, {.N = 6})
          .solution(-0.85);
    };
    RC_ASSERT(std::abs(solution_for(1, factor) - solution_for(1, 0) - factor * solution_for(0, 1)) < 1e-12);
  });
}

TEST(Property, RotationScalingAndReversalChangeNothing) {
  check_property([] {
    const Ring ring;
    const double scale = std::pow(10, between(-6, 6));
    const Complex turn = std::polar(scale, between(0, two_pi));
    const Complex shift = in_disc(5 * scale);
    const std::array signs{*rc::gen::element(1, -1), *rc::gen::element(1, -1)};
    const auto solved = [&](Complex factor, Complex offset, std::array<int, 2> sign) {
      const DomainPtr domain = curves([&](double t) { return offset + factor * ring.first(sign[0] * t); },
                                      [&](double t) { return offset + factor * ring.second(sign[1] * t); });
      const auto value = [&](const BoundaryPoint& p) { return std::sin(sign[0] * p.t); };
      const auto slope = [&](const BoundaryPoint& p) {
        return (1 + std::sin(2 * sign[1] * p.t)) / std::abs(factor);
      };
      return solve({domain, {Condition::dirichlet, value}, {Condition::neumann, slope}}, {.N = 256});
    };
    const Result plain = solved(1, 0, {1, 1});
    const Result moved = solved(turn, shift, signs);
    const Complex z = std::polar(0.68, between(0, two_pi));
    RC_ASSERT(std::abs(moved.solution.domain()->r() - plain.solution.domain()->r()) < 1e-13);
    RC_ASSERT(std::abs(moved.report.flux - plain.report.flux) < 1e-11);
    RC_ASSERT(std::abs(moved.solution(shift + turn * z).real() - plain.solution(z).real()) < 1e-11);
  });
}

}  // namespace
}  // namespace szego::test
