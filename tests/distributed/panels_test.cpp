// Closed forms and published numbers on general domains.

#include <cmath>
#include <complex>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "support/general.hpp"

namespace szego::test {
namespace {

using enum Condition;

double agm(double a, double b) {
  for (int step = 0; step < 40; ++step) a = (a + std::exchange(b, std::sqrt(a * b))) / 2;
  return a;
}

/// K′(k)/K(k).
double elliptic_ratio(double k) { return agm(1, std::sqrt(1 - k * k)) / agm(1, k); }

WallPart part_where(const std::function<bool(const WallPoint&)>& holds, const WallCondition& condition) {
  return {[holds](const WallPoint& at) { return holds(at) ? 1.0 : 0.0; }, condition};
}

TEST(Panels, ASquareLineInASquareShield) {
  // Bowman's solution: the modulus k has K′/K = (1 − a)/(1 + a) = 1/3, a singular value with a closed form.
  const double k = (std::sqrt(2.0) - std::pow(3.0, 0.25)) * (std::sqrt(3.0) - 1) / 2;
  ASSERT_NEAR(elliptic_ratio(k), 3, 1e-13);
  const double other = std::sqrt(1 - k * k);
  const double capacity = 8 / elliptic_ratio(std::pow((other - k) / (other + k), 2));
  ASSERT_NEAR(capacity, 10.234092569368052, 1e-12);
  for (const Operator kind : {Operator::matrix_free, Operator::assembled}) {
    const GeneralResult result =
        solved({{held_at("shield", square(1), 0), held_at("core", square(0.5), 1)}}, {.operator_kind = kind});
    EXPECT_NEAR(result.capacity, capacity, 1e-12);
    EXPECT_NEAR(result.walls[0].flux, -capacity, 1e-12);
  }
}

TEST(Panels, GroetzschsRing) {
  const GeneralResult result =
      solved({{held_at("disc", Outline::circle(0, 1), 0), held_at("slit", Outline::slit({0, 0.5}), 1)}});
  EXPECT_NEAR(result.capacity, 4 / elliptic_ratio(0.5), 1e-12);
}

TEST(Panels, TheLensOfNasserRainioAndVuorinen) {
  const Outline lens = Outline::polygon({{-0.8, Complex(0, -0.3)}, {0.8, Complex(0, 0.3)}});
  EXPECT_NEAR(solved({{held_at("disc", Outline::circle(0, 1), 0), held_at("lens", lens, 1)}}).capacity,
              10.15585205509004, 1e-12);
}

TEST(Panels, TwoWiresFarApartAndNearlyTouching) {
  for (const double gap : {0.8, 1e-4, 1e-6}) {
    const double radius = 1 - gap / 2;
    const double tolerance = gap > 0.1 ? 1e-12 : 1e-9;
    const GeneralResult result = solved(
        {{held_at("left", Outline::circle(-1, radius), 0), held_at("right", Outline::circle(1, radius), 1)},
         true},
        {.tolerance = tolerance});
    EXPECT_NEAR(result.walls[1].flux * std::acosh(1 / radius) / pi, 1, tolerance);
    EXPECT_NEAR(result.solution(Complex(0, 1e9)).real(), 0.5, tolerance);
    EXPECT_LE(result.report.iterations, 300);
  }
}

TEST(Panels, APointsValueDoesNotDependOnItsCompany) {
  const GeneralResult result = solved(
      {{held_at("left", Outline::circle(-1, 0.6), 0), held_at("right", Outline::circle(1, 0.6), 1)}, true});
  const auto exact = [](Complex z) { return 0.5 + std::log((z + 0.8) / (z - 0.8)) / (2 * std::log(3.0)); };
  for (const double distance : {1e6, 1e15, 1e60})
    EXPECT_LT(largest_error(result.solution, exact, {{0.1, 0.05}, distance, 0.399, {0, -distance}}), 1e-12);
}

TEST(Panels, FlowAcrossAPlateOnBothItsFaces) {
  const GeneralProblem problem{{{"plate", {Outline::slit({-1, 1})}, {neumann, 0.0}}},
                               true,
                               [](Complex z) { return -imaginary_unit * z; },
                               [](Complex) { return -imaginary_unit; }};
  const GeneralSolution solution = solved(problem).solution;
  const auto root = [](Complex z) { return std::sqrt(z - 1.0) * std::sqrt(z + 1.0); };
  for (const Complex z : {Complex(0.3, 1e-9), Complex(0.3, -1e-9), Complex(1.01, 0.01), Complex(-40, 3)}) {
    EXPECT_NEAR(solution(z).real(), root(z).imag(), 1e-12);
    EXPECT_THAT(solution.at(z).derivative, IsNear(-imaginary_unit * z / root(z), 1e-9));
  }
}

TEST(Panels, ACurvedSlitHasItsLogarithmicCapacity) {
  // An arc of the unit circle with the angle 2 has the capacity sin(1/2), and a far circle sees only that.
  const Outline arc = Outline::slit({{std::polar(1.0, -1.0), 1}, std::polar(1.0, 1.0)});
  const GeneralResult result =
      solved({{held_at("far", Outline::circle(0, 1e7), 0), held_at("arc", arc, 1)}}, {.tolerance = 1e-11});
  EXPECT_NEAR(result.r * 1e7, std::sin(0.5), 1e-10);
}

TEST(Panels, TrefethensLShape) {
  const Outline shape = Outline::polygon({0, 2, Complex(2, 1), Complex(1, 1), Complex(1, 2), Complex(0, 2)});
  const GeneralSolution solution =
      solved({{{"wall", {shape}, {dirichlet, [](Complex z) { return z.real() * z.real(); }}}}}).solution;
  EXPECT_NEAR(solution({0.99, 0.99}).real(), 1.0267919261073, 1e-12);
  EXPECT_NEAR(solution({1.5, 1}).real(), 2.25, 1e-12);
  EXPECT_TRUE(std::isnan(solution({1.5, 1 + 1e-9}).real()));
}

TEST(Panels, TheHotEndsOfTheHundredDigitChallenge) {
  const Outline shape =
      Outline::polygon({Complex(-5, -0.5), Complex(5, -0.5), Complex(5, 0.5), Complex(-5, 0.5)});
  const WallPart ends = part_where([](const WallPoint& at) { return at.side % 2 == 1; }, {dirichlet, 1.0});
  EXPECT_NEAR(solved({{{"wall", {shape}, {dirichlet, 0.0}, {ends}}}}).solution(0).real(),
              3.837587979251226e-7, 1e-13);
}

TEST(Panels, MotzsProblem) {
  const Wall wall{
      "wall",
      {Outline::polygon({-1, 1, Complex(1, 1), Complex(-1, 1)})},
      {neumann, 0.0},
      {part_where([](const WallPoint& at) { return at.side == 0 && at.z.real() < 0; }, {dirichlet, 0.0}),
       part_where([](const WallPoint& at) { return at.side == 1; }, {dirichlet, 500.0})}};
  const GeneralSolution solution = solved({{wall}}).solution;
  // u is a series in ρ^(k + ½)·cos (k + ½)θ, whose first coefficient the midpoint rule isolates.
  constexpr int count = 64;
  double coefficient = 0;
  for (int j = 0; j < count; ++j) {
    const double angle = pi * (j + 0.5) / count;
    coefficient += solution(std::polar(0.25, angle)).real() * std::cos(angle / 2) * 4 / count;
  }
  EXPECT_NEAR(coefficient / 401.162453745234, 1, 1e-12);
}

TEST(Panels, RobinsConditionAtEveryRatio) {
  const Manufactured exact = Manufactured::around(0.1, 1, 0.6);
  for (const double a : {0.0, 1e-3, 1.0, 1e2, 1e4, 1e8}) {
    const GeneralProblem problem{{{"wall", {square(1)}, condition_of(exact, robin, a, 1)},
                                  {"hole", {Outline::circle(0.1, 0.4)}, condition_of(exact, robin, 2, 1)}}};
    const GeneralResult result = solved(problem);
    EXPECT_LT(largest_error(result.solution, exact.f, {-0.7, {0.9, 0.9}, {1, 0.2}}), 1e-11) << a;
    EXPECT_NEAR(result.walls[0].flux, two_pi * 0.6, 1e-10) << a;
  }
}

TEST(Panels, TheSchwarzProblemHasAnOffsetForEachHole) {
  const std::vector<Complex> centres{-0.5, {0.4, 0.4}, {0.3, -0.5}};
  const auto f = [&](Complex z) {
    return std::exp(z) + 0.1 / (z - centres[0]) + Complex(0, 0.2) / (z - centres[2]);
  };
  GeneralProblem problem{{{"wall", {square(1)}, {real, [&](Complex z) { return f(z).real(); }}}}};
  for (int j = 0; j < 3; ++j)
    problem.walls.push_back({"hole" + std::to_string(j),
                             {Outline::circle(centres[j], 0.2)},
                             {real, [&, j](Complex z) { return f(z).real() - j; }}});
  problem.walls[2].condition = {imag, [&](Complex z) { return f(z).imag(); }};
  const GeneralResult result = solved(problem);
  EXPECT_THAT(result.solution({0, 0.1}), IsNear(f({0, 0.1}), 1e-12));
  EXPECT_NEAR(result.walls[1].offsets[0], 0, 1e-12);
  EXPECT_NEAR(result.walls[3].offsets[0], 2, 1e-12);
}

TEST(Panels, AFloatingHoleAndAFloatingPartFindTheirPotentials) {
  const GeneralResult ring =
      solved({{held_at("shield", Outline::circle(0, 1), 3),
               {"core", {Outline::circle(0, 0.25)}, {.condition = floating, .flux = 2}}}});
  EXPECT_NEAR(ring.walls[1].potentials[0], 3 + 2 * std::log(4.0) / two_pi, 1e-12);
  // A current of 3 through a square sheet.
  const Wall sheet{
      "sheet",
      {square(1)},
      {neumann, 0.0},
      {part_where([](const WallPoint& at) { return at.side == 1; }, {dirichlet, 1.0}),
       part_where([](const WallPoint& at) { return at.side == 3; }, {.condition = floating, .flux = 3})}};
  EXPECT_NEAR(solved({{sheet}}).walls[0].potentials[0], 4, 1e-12);
}

TEST(Panels, AFormulaMayHaveACuspThatPointsIntoTheDomain) {
  // Joukowski's aerofoil is the image of a circle, whose radius is its logarithmic capacity.
  const Outline aerofoil = Outline::curve([](double t) {
    const Complex w = -0.2 + std::polar(1.2, t);
    return w + 1.0 / w;
  });
  const GeneralResult result = solved(
      {{held_at("far", Outline::circle(0, 1e6), 0), held_at("wing", aerofoil, 1)}}, {.tolerance = 1e-6});
  EXPECT_NEAR(result.r * 1e6, 1.2, 1e-5);
}

TEST(Panels, ManyConductorsTakeFewIterations) {
  const Manufactured exact = Manufactured::around({-0.8, -0.8}, 1, 0.5);
  GeneralProblem problem{
      {{"wall", {square(1)}, condition_of(exact, dirichlet)}, {"holes", {}, condition_of(exact, dirichlet)}}};
  for (int j = 0; j < 25; ++j)
    problem.walls[1].outlines.push_back(
        Outline::circle({0.4 * (j % 5) - 0.8, 0.4 * std::floor(j / 5.0) - 0.8}, 0.11));
  const GeneralResult result = solved(problem, {.tolerance = 1e-9});
  EXPECT_LT(largest_error(result.solution, exact.f, {{0.2, 0.2}, {-0.6, -0.99}}), 1e-8);
  EXPECT_NEAR(result.walls[1].fluxes[0], -pi, 1e-8);
  EXPECT_LT(2 * result.report.iterations,
            solved(problem, {.tolerance = 1e-9, .precondition = false}).report.iterations);
}

TEST(Panels, LanczosAndTheDenseSvdFindTheSameExtremes) {
  const GeneralProblem problem{
      {held_at("shield", Outline::circle(0, 1), 0), held_at("core", Outline::circle(0.2, 0.4), 1)}};
  // Up to 1000 nodes both are dense, and a fixed N may leave the nodes of one split unspent.
  const SingularValues dense = solved(problem, {.N = 1088, .spectrum = true}).report.singular_values;
  const SingularValues lanczos = solved(problem, {.N = 1088, .singular_values = true}).report.singular_values;
  EXPECT_GT(dense.all.size(), 1000);
  EXPECT_NEAR(lanczos.largest / dense.largest, 1, 1e-2);
  EXPECT_NEAR(lanczos.smallest / dense.smallest, 1, 1e-2);
}

}  // namespace
}  // namespace szego::test
