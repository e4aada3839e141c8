#include <gtest/gtest.h>

#include "szego/szego.hpp"

namespace szego::test {
namespace {

TEST(ReleasedInterface, StructsThatHaveGrownUnpackAsTheyDid) {
  WallPart part{1.0, {Condition::neumann, 2.0}};
  auto& [where, condition] = part;
  condition.flux = 3;
  EXPECT_EQ(part.condition.flux, 3);
  EXPECT_EQ(where.constant(), 1);
  const auto [energy, forces, largest, place, corners, electrodes, capacitances] = Quantities{.energy = 4};
  EXPECT_EQ(energy, 4);
  const auto [N, K, K_of_N, tolerance, max_N, basis, relation, kind, precondition, guess, iterations, points,
              singular_values, spectrum, capacitance] = Options{.capacitance = true};
  EXPECT_TRUE(capacitance);
  const auto [walls, unbounded, far, far_derivative, exact_f, exact_u] = GeneralProblem{{{"pipe", {}}}, true};
  const auto& [name, outlines, own_condition, parts] = walls[0];
  EXPECT_TRUE(unbounded && name == "pipe");
  const auto [wall, flux, fluxes, potentials, offsets, part_potentials] = WallReport{"pipe", 2};
  EXPECT_EQ(flux, 2);
  const auto [ok, message, warnings, nodes, modes, rows, columns, steps, used, offset, first_flux, residual,
              defect, error, history, sigma, seconds, estimate, quantities, ran_out] =
      Report{.ran_out_of_memory = true};
  EXPECT_TRUE(ran_out);
}

}  // namespace
}  // namespace szego::test
