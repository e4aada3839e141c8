// Seeded random polygons with holes.

#include <array>
#include <cmath>
#include <complex>
#include <random>
#include <vector>

#include "support/general.hpp"

namespace szego::test {
namespace {

class RandomPolygons : public testing::TestWithParam<unsigned> {};

const Options ten_digits{.tolerance = 1e-10};

TEST_P(RandomPolygons, GiveAManufacturedSolutionUnderAnyConditions) {
  const RandomDomain domain(GetParam());
  const Manufactured exact = Manufactured::around(domain.centres[0], 1, 0.4);
  GeneralProblem problem = domain.problem();
  std::mt19937 random(GetParam());
  const auto any_condition = [&] {
    const std::array kinds{Condition::dirichlet, Condition::neumann, Condition::robin};
    return condition_of(exact, kinds.at(random() % 3), 3, 1);
  };
  for (Wall& wall : problem.walls) wall.condition = any_condition();
  problem.walls[0].parts.push_back(
      {[](Complex z) { return z.imag() > 0.3 ? 1 : 0; }, condition_of(exact, Condition::dirichlet)});
  const GeneralResult result = solved(problem, ten_digits);
  EXPECT_LT(largest_error(result.solution, exact.f, domain.points), 2e-9);
  EXPECT_NEAR(result.walls[1].flux, -two_pi * 0.4, 1e-8);
  EXPECT_THAT(result.solution.at(domain.points[0]).derivative,
              IsNear(exact.derivative(domain.points[0]), 1e-8));
}

TEST_P(RandomPolygons, TakeSlitsOfAnyShapeAndCondition) {
  std::mt19937 random(GetParam());
  const Complex half = std::polar(0.6, std::uniform_real_distribution(0.0, pi)(random));
  const Complex side = Complex(0, 0.4) * half;
  // The cuts are the slits, so that u has a root at each tip and differs between the faces.
  const auto root = [](Complex z, Complex a, Complex b, Complex on_cut) {
    const Complex turn = -std::abs((on_cut - a) / (on_cut - b)) / ((on_cut - a) / (on_cut - b));
    return std::sqrt(turn * (z - a) / (z - b));
  };
  const auto term = [&](Complex z, Complex a, Complex b, Complex on_cut, bool is_derivative) {
    const Complex value = std::pow(root(z, a, b, on_cut), 3) * std::pow(z - b, 3);
    return is_derivative ? 1.5 * value * (1.0 / (z - a) + 1.0 / (z - b)) : value;
  };
  const auto sum = [&](bool is_derivative) {
    return [=](Complex z) {
      return 0.1 * (term(z, 1.0 - half, 1.0 + side, 1.0 + (side - half) / 2.0, is_derivative) +
                    term(z, -1.0 - half, -1.0 + half, -1.0 + side, is_derivative));
    };
  };
  const Manufactured exact{sum(false), sum(true)};
  const std::array conditions{condition_of(exact, Condition::robin, 2, 1),
                              condition_of(exact, Condition::dirichlet),
                              condition_of(exact, Condition::neumann)};
  const GeneralResult result =
      solved({{{"rim", {Outline::circle(0, 3)}, conditions[1]},
               {"bent", {Outline::slit({1.0 - half, 1.0 + side, 1.0 + half})}, conditions.at(GetParam() % 3)},
               {"arc",
                {Outline::slit({{-1.0 - half, -1.0 + side}, -1.0 + half})},
                conditions.at((GetParam() + 1) % 3)}}});
  EXPECT_LT(largest_error(result.solution, exact.f,
                          {0, 1.0 + 1.2 * half, -1.0 - 1.2 * half, -1.0 + 0.99 * side, -1.0 + 1.01 * side,
                           Complex(0, 2)}),
            2e-11);
}

TEST(ManyHoles, EachKeepsItsOwnFlux) {
  std::vector<Complex> centres;
  Wall holes{"holes", {}, {}};
  for (int j = 0; j < 49; ++j) {
    centres.push_back(Complex(j % 7 - 3, std::floor(j / 7.0) - 3) + std::polar(0.15, 2.4 * j));
    holes.outlines.push_back(Outline::circle(centres.back(), 0.2));
  }
  const auto f = [&](Complex z) {
    Complex sum = 0;
    for (int j = 0; j < 49; ++j) sum += std::cos(j) * std::log(z - centres[j]);
    return sum;
  };
  holes.condition = {Condition::dirichlet, [&](Complex z) { return f(z).real(); }};
  const GeneralResult result =
      solved({{{"wall", {square(3.6)}, holes.condition}, holes}}, {.tolerance = 1e-10, .check_points = 512});
  for (int j = 0; j < 49; ++j) EXPECT_NEAR(result.walls[1].fluxes[j], -two_pi * std::cos(j), 1e-8);
  EXPECT_LT(largest_error(result.solution, f, {0.5, {-3.6, 0.1}, {3.5, 3.5}}), 2e-9);
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomPolygons, testing::Range(1U, 5U));

TEST(Panels, TheDefectFollowsTheTrueError) {
  // Singular at the corner, with smooth data.
  const auto exact = [](Complex z) { return std::pow(z * std::polar(1.0, -0.75 * pi), 2.0 / 3); };
  const Outline shape =
      Outline::polygon({0, 1, Complex(1, 1), Complex(-1, 1), Complex(-1, -1), Complex(0, -1)});
  std::vector<Complex> points(40);
  for (int j = 0; j < 40; ++j) points[j] = std::polar(j % 2 == 0 ? 0.07 : 0.99, 1.5 * pi * (j + 0.1) / 39.2);
  // A misfit that oscillates shows only near the wall.
  for (int j = 0; j < 200; ++j) points.push_back(std::polar(0.07 + 0.0046 * j, 1e-4));
  for (int digits = 3; digits <= 12; ++digits) {
    const double tolerance = std::pow(10.0, -digits);
    const GeneralResult result =
        solved({{{"wall", {shape}, {Condition::dirichlet, [&](Complex z) { return exact(z).real(); }}}}},
               {.tolerance = tolerance});
    const double error = largest_error(result.solution, exact, points) / std::abs(exact({-1, 1}));
    EXPECT_LE(result.report.defect, tolerance);
    EXPECT_LE(error, 2 * result.report.defect) << digits;
    EXPECT_GE(error, result.report.defect / 100) << digits;
  }
}

}  // namespace
}  // namespace szego::test
