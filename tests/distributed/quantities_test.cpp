// The quantities through the C++ interface. tests/program/test_quantities.py has more closed forms.

#include "support/general.hpp"

#include <cmath>
#include <vector>

namespace szego::test {
namespace {

void expect_a_coaxial_line(const Quantities& found, const std::vector<WallSample>& core) {
  const double capacity = two_pi / std::log(2.0);
  EXPECT_NEAR(found.energy, capacity, 1e-11);
  EXPECT_NEAR(found.largest_field, capacity / pi, 1e-9);
  EXPECT_LT(std::abs(found.forces.at(1)), 1e-11);
  EXPECT_TRUE(found.corners.empty());
  ASSERT_EQ(found.capacitances.size(), 4U);
  EXPECT_NEAR(found.capacitances[1], -capacity, 1e-11);
  double length = 0;
  for (const WallSample& sample : core) {
    EXPECT_NEAR(sample.un, capacity / pi, 1e-9);
    EXPECT_LT(std::abs(sample.normal + 2.0 * sample.z), 1e-13);
    length += sample.weight;
  }
  EXPECT_NEAR(length, pi, 1e-13);
}

TEST(Quantities, ByBothMethods) {
  const Problem problem{annulus(0.5), {Condition::dirichlet, 0.0}, {Condition::dirichlet, 1.0}};
  const Result ring = solve(problem, {.capacitance = true});
  expect_a_coaxial_line(ring.report.quantities, ring.solution.boundary(inner));
  const GeneralResult panels = solved(as_general(problem), {.capacitance = true});
  expect_a_coaxial_line(panels.report.quantities, panels.solution.boundary(1));
}

}  // namespace
}  // namespace szego::test
