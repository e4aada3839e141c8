// What the mathematics says of every quantity when a seeded problem changes.

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <vector>

#include "support/general.hpp"

namespace szego::test {
namespace {

const Options with_matrix{.tolerance = 1e-10, .capacitance = true};

/// z ↦ shift + factor·z, after a mirror in the x-axis or not; and u ↦ u + level.
struct Change {
  Complex shift = 0, factor = 1;
  bool mirrors = false;
  double level = 0;
  /// The first vertex becomes the last.
  bool renumbers = false;

  [[nodiscard]] Complex vector(Complex z) const { return factor * (mirrors ? std::conj(z) : z); }
  [[nodiscard]] Complex point(Complex z) const { return shift + vector(z); }
};

class Invariance : public testing::TestWithParam<unsigned> {
 protected:
  /// Holes at different voltages in a cooled shield. With `is_round` they are circles, and the field is
  /// finite.
  [[nodiscard]] GeneralProblem problem(const Change& change) const {
    RandomDomain domain(GetParam());
    for (std::vector<Complex>& polygon : domain.polygons)
      std::rotate(polygon.begin(), polygon.begin() + (change.renumbers ? 1 : 0), polygon.end());
    GeneralProblem problem = domain.problem([&](Complex z) { return change.point(z); });
    const double scale = std::abs(change.factor);
    for (std::size_t j = 1; j < problem.walls.size(); ++j) {
      problem.walls[j].condition.data = change.level + static_cast<double>(j);
      if (is_round())
        problem.walls[j].outlines = {Outline::circle(change.point(domain.centres[j - 1]), 0.2 * scale)};
    }
    if (is_round()) problem.walls[0].outlines = {Outline::circle(change.point(0.1), 1.3 * scale)};
    problem.walls[0].condition = {Condition::robin, 2 * change.level, 2.0, scale};
    return problem;
  }
  [[nodiscard]] static bool is_round() { return GetParam() % 2 == 0; }

  static void expect_alike(const GeneralResult& first, const GeneralResult& second, const Change& change) {
    const Quantities& one = first.report.quantities;
    const Quantities& other = second.report.quantities;
    const double scale = std::abs(change.factor);
    EXPECT_NEAR(one.energy, other.energy, 1e-8);
    for (std::size_t j = 0; j < first.walls.size(); ++j) {
      EXPECT_NEAR(first.walls[j].flux, second.walls[j].flux, 1e-8);
      EXPECT_THAT(other.forces[j] * scale, IsNear(change.vector(one.forces[j]) / scale, 1e-7));
    }
    EXPECT_THAT(other.capacitances, testing::Pointwise(testing::DoubleNear(1e-8), one.capacitances));
    EXPECT_THAT((second.report.quantities.largest_field_at - change.point(one.largest_field_at)) / scale,
                IsNear(0, 1e-3));
    ASSERT_EQ(std::isfinite(one.largest_field), is_round());
    if (is_round()) {
      EXPECT_NEAR(other.largest_field * scale, one.largest_field, 1e-6);
    } else {
      EXPECT_EQ(other.largest_field, infinity);
      EXPECT_NEAR(other.corners[0].exponent, one.corners[0].exponent, 1e-9);
      EXPECT_NEAR(other.corners[0].coefficient * std::pow(scale, one.corners[0].exponent),
                  one.corners[0].coefficient, 1e-7);
    }
    for (const Complex z : RandomDomain(GetParam()).points) {
      const Value value = second.solution.at(change.point(z));
      EXPECT_NEAR(value.f.real() - change.level, first.solution(z).real(), 1e-9);
      EXPECT_THAT(value.gradient() * scale,
                  IsNear(change.vector(first.solution.at(z).gradient()) / scale, 1e-7));
    }
  }
};

TEST_P(Invariance, OfEveryQuantity) {
  const GeneralResult alone = solve(problem({}), with_matrix, MPI_COMM_SELF);
  const double size = std::pow(10.0, 5.0 * GetParam() - 12);
  for (const Change& change :
       {Change{.shift = Complex(3e4, -7e3) * size, .factor = std::polar(size, 1.0 * GetParam())},
        Change{.mirrors = true, .level = 1e5, .renumbers = true}})
    expect_alike(alone, solved(problem(change), with_matrix), change);
}

TEST_P(Invariance, GreensIdentitiesHold) {
  const GeneralResult result = solved(problem({}), with_matrix);
  const Quantities& found = result.report.quantities;
  double net_flux = 0;
  double energy = 0;
  Complex net_force = 0;
  for (Index wall = 0; wall < std::ssize(result.walls); ++wall) {
    net_flux += result.walls[wall].flux;
    net_force += found.forces[wall];
    for (const WallSample& at : result.solution.boundary(wall)) energy += at.weight * at.u * at.un;
  }
  EXPECT_LT(result.walls[0].flux, -1);
  EXPECT_NEAR(net_flux, 0, 1e-9);
  EXPECT_THAT(net_force, IsNear(0, 1e-8));
  EXPECT_NEAR(found.energy, energy, 1e-8);
  const std::size_t count = found.electrodes.size();
  ASSERT_EQ(count + 1, result.walls.size());
  for (std::size_t j = 0; j < count; ++j) {
    double flux = 0;
    for (std::size_t k = 0; k < count; ++k) {
      EXPECT_NEAR(found.capacitances[j * count + k], found.capacitances[k * count + j], 1e-9);
      flux += found.capacitances[j * count + k] * static_cast<double>(k + 1);
    }
    EXPECT_NEAR(flux, result.walls[j + 1].flux, 1e-8);
  }
}

TEST_P(Invariance, TheForceIsHalfTheSlopeOfTheEnergy) {
  const Complex direction = std::polar(1.0, 1.0 * GetParam());
  const auto with_hole_moved = [&](double distance) {
    RandomDomain domain(GetParam());
    for (Complex& z : domain.polygons[1]) z += distance * direction;
    GeneralProblem moved = domain.problem();
    moved.walls[1].condition.data = 1.0;
    return solved(moved, {.tolerance = 1e-10}).report.quantities;
  };
  const double step = 1e-4;
  const double slope = (with_hole_moved(step).energy - with_hole_moved(-step).energy) / (2 * step);
  EXPECT_NEAR((with_hole_moved(0).forces[1] * std::conj(direction)).real(), slope / 2, 1e-5);
  EXPECT_GT(std::abs(slope), 1e-2);
}

INSTANTIATE_TEST_SUITE_P(Seeds, Invariance, testing::Range(1U, 5U));

}  // namespace
}  // namespace szego::test
