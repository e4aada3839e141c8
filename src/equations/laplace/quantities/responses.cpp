// Quantities that take one load for each column. With uⱼ = 1 on wall j, and all other data 0,
//
//     Cᵢⱼ = ∮ σ∂uⱼ/∂n ds over wall i
//
// is Maxwell's capacitance matrix. On a lattice, the effective conductivity K gives the mean current
// ⟨σ∇u⟩ = K·⟨∇u⟩, which is found for two mean gradients at right angles.

#include "equations/laplace/quantities/responses.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>

#include "equations/laplace/quantities/error_budget.hpp"
#include "equations/laplace/solution/representation.hpp"

namespace szego {
namespace {

bool is_driven_by_gradient_alone(const Border& border) {
  return border.gradient != 0.0 &&
         std::ranges::all_of(border.known_parts,
                             [](const KnownPart& known) { return known.particular.is_zero(); }) &&
         std::ranges::all_of(border.rules, [](const Rule& rule) {
           return rule.condition->condition == Condition::floating ? rule.condition->flux == 0
                                                                   : rule.condition->data.constant() == 0.0;
         });
}

}  // namespace

void read_fluxes(const MeshSolution& solved, std::span<const Index> walls, Index column, FluxMatrix& matrix) {
  std::vector<std::string> unused;
  const std::vector<WallReport> reports = RecoveredSolution(solved).wall_reports(unused);
  const std::vector<double> errors = ErrorBudget(solved).of_fluxes();
  matrix.fluxes.resize(walls.size() * walls.size());
  matrix.errors.resize(matrix.fluxes.size());
  for (std::size_t row = 0; row < walls.size(); ++row) {
    matrix.fluxes[row * walls.size() + column] = reports[walls[row]].flux;
    matrix.errors[row * walls.size() + column] = errors[walls[row]];
  }
}

void add_capacitances(Solver& solver, MeshSolution& given) {
  const Border& border = given.border();
  std::vector<bool> is_electrode(border.problem->walls.size());
  for (const Face& face : border.faces) {
    if (face.wall >= 0 && border.condition(face) == Condition::dirichlet) is_electrode[face.wall] = true;
  }
  std::vector<Index> electrodes;
  for (Index wall = 0; wall < std::ssize(is_electrode); ++wall) {
    if (is_electrode[wall]) electrodes.push_back(wall);
  }
  Quantities& found = given.report.quantities;
  for (const Index wall : electrodes) found.electrodes.push_back(border.problem->walls[wall].name);
  FluxMatrix matrix;
  const auto load_of = [&](Index column) {
    return unit_voltage(border, electrodes[column],
                        fmt::format("the capacitances of '{}'", found.electrodes[column]));
  };
  solver.solve(
      std::ssize(electrodes), load_of, &given, given.report,
      [&](Index column, const MeshSolution& solved) { read_fluxes(solved, electrodes, column, matrix); });
  found.capacitances = std::move(matrix.fluxes);
  found.errors.capacitances = std::move(matrix.errors);
}

void add_effective_conductivity(Solver& solver, MeshSolution& given) {
  const Border& border = given.border();
  const Complex first = border.problem->lattice->periods[0];
  const Complex second = border.problem->lattice->periods[1];
  const double area = std::abs(cross(first, second));
  const bool is_reused = is_driven_by_gradient_alone(border);
  const Complex along = is_reused ? border.gradient : 1;
  std::vector<Complex> currents;
  double error = 0;
  const auto measure = [&](Index /*number*/, const MeshSolution& solved) {
    error += ErrorBudget(solved).of_any_flux() * (modulus(first) + modulus(second)) / area / modulus(along);
    currents.push_back(RecoveredSolution(solved).total_current() / area);
  };
  if (is_reused) measure(0, given);
  const auto load_of = [&](Index /*number*/) {
    return mean_gradient(border, currents.empty() ? along : times_i(along), "the effective conductivities");
  };
  solver.solve(is_reused ? 1 : 2, load_of, &given, given.report, measure);
  const Complex of_x = (along.real() * currents[0] - along.imag() * currents[1]) / squared(along);
  const Complex of_y = (along.imag() * currents[0] + along.real() * currents[1]) / squared(along);
  Quantities& found = given.report.quantities;
  found.conductivity_xx = of_x.real();
  found.conductivity_xy = (of_x.imag() + of_y.real()) / 2;
  found.conductivity_yy = of_y.imag();
  found.errors.conductivity = error + std::abs(of_x.imag() - of_y.real());
}

}  // namespace szego
