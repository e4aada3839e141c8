#include <cmath>
#include <complex>
#include <random>
#include <vector>

#include "support/general.hpp"

namespace szego::test {
namespace {

constexpr unsigned arrangements = 4;

/// Shapes that shrink, so that none is painted over. Half the arrangements lie on a grid, and touch and share
/// edges.
std::vector<Material> random_regions(unsigned seed) {
  std::mt19937 random(seed);
  const auto share = [&] {
    return seed % 2 == 0 ? static_cast<double>(random()) / std::mt19937::max()
                         : static_cast<double>(random() % 5) / 4;
  };
  const auto place = [&] {
    const double x = share();
    return Complex(x, share()) / 2.0;
  };
  const Complex corner = place();
  const Complex tip = place();
  std::vector<Material> regions{{"square", {Outline::rectangle(corner, corner + Complex(0.5, 0.5))}},
                                {"triangle", {Outline::polygon({tip, tip + 0.375, tip + Complex(0, 0.375)})}},
                                {"disc", {Outline::circle(place() + Complex(0.25, 0.25), 0.125)}}};
  for (Material& region : regions) region.conductivity = std::pow(5.0, 2 * share() - 1);
  return regions;
}

TEST(Materials, AnInterfaceBetweenEqualMaterialsChangesNothing) {
  const auto exact = [](Complex z) {
    return Complex(std::exp(z.real()) * std::cos(2 * z.imag()) + z.real() * z.real());
  };
  for (unsigned seed = 0; seed < 2 * arrangements; ++seed) {
    GeneralProblem problem{
        .walls = {{"wall", {Outline::rectangle(0, {1, 1})}, {Condition::dirichlet, exact}}},
        .regions = random_regions(seed),
        .conductivity = {2, 0.5},
        .source = -4.0};
    for (Material& region : problem.regions)
      region = {region.name, region.outlines, problem.conductivity, problem.source};
    const GeneralResult result = solved(problem, {.tolerance = 1e-10});
    EXPECT_LT(largest_error(result.solution, exact, {{0.1, 0.2}, {0.45, 0.4}, {0.3, 0.55}, {0.9, 0.8}}), 1e-9)
        << seed;
    EXPECT_NEAR(result.walls[0].flux, 4, 1e-9) << seed;
    EXPECT_NEAR(result.report.quantities.integral, (std::exp(1) - 1) * std::sin(2) / 2 + 1.0 / 3, 1e-9)
        << seed;
  }
}

/// With every conductivity inverted, the effective tensor is divided by its determinant.
TEST(Materials, ALatticeObeysKellersReciprocity) {
  for (unsigned seed = 0; seed < arrangements; ++seed) {
    GeneralProblem problem{.walls = {},
                           .regions = random_regions(seed),
                           .lattice = Lattice{{1, Complex(seed < 2 ? 0 : 0.25, 1)}}};
    const Quantities one = solved(problem, {.tolerance = 1e-6}).report.quantities;
    for (Material& region : problem.regions) region.conductivity = 1 / region.conductivity.along;
    const Quantities other = solved(problem, {.tolerance = 1e-6}).report.quantities;
    const double determinant =
        one.conductivity_xx * one.conductivity_yy - one.conductivity_xy * one.conductivity_xy;
    EXPECT_NEAR(other.conductivity_xx * determinant, one.conductivity_xx, 1e-6) << seed;
    EXPECT_NEAR(other.conductivity_xy * determinant, one.conductivity_xy, 1e-6) << seed;
    EXPECT_NEAR(other.conductivity_yy * determinant, one.conductivity_yy, 1e-6) << seed;
  }
}

TEST(Materials, ASolutionKnowsTheRegionOfEachPoint) {
  const GeneralProblem problem{.walls = {held_at("floor", Outline::layer(-infinity, 0), 0),
                                         held_at("ceiling", Outline::layer(2, infinity), 1)},
                               .unbounded = true,
                               .regions = {{"slab", {Outline::layer(-infinity, 1)}, 3}}};
  const GeneralResult result = solved(problem);
  EXPECT_NEAR(result.solution({1e6, 1}).real(), 0.25, 1e-12);
  EXPECT_EQ(result.walls[1].flux, infinity);
  EXPECT_EQ(result.solution.regions(std::vector<Complex>{{0, 0.5}, {3, 1.5}, {0, 3}}),
            (std::vector<Index>{0, GeneralSolution::no_region, GeneralSolution::outside_domain}));
}

}  // namespace
}  // namespace szego::test
