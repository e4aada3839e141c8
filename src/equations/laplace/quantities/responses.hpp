#pragma once

#include <span>
#include <vector>

#include "equations/laplace/solution/solver.hpp"

namespace szego {

// Quantities that take further loads. All are collective.

/// The flux through each wall for each load, by rows, with its error.
struct FluxMatrix {
  std::vector<double> fluxes, errors;
};
/// Fills in one column, from a solution that has its gain.
void read_fluxes(const MeshSolution& solved, std::span<const Index> walls, Index column, FluxMatrix& matrix);

/// The walls that have a Dirichlet part.
std::vector<Index> electrodes_of(const Border& border);
/// Solves a load for each electrode.
FluxMatrix capacitances_of(Solver& solver, MeshSolution& given);

struct EffectiveTensor {
  double xx = not_a_number, xy = not_a_number, yy = not_a_number, error = not_a_number;
};

bool is_driven_by_gradient_alone(const Border& border);
/// From the total currents for the mean gradients `along` and i·`along`. Its error is its lack of symmetry.
EffectiveTensor tensor_of(const Border& border, Complex along, std::span<const Complex, 2> currents);
/// For a lattice on which no wall fixes u.
EffectiveTensor effective_tensor_of(Solver& solver, MeshSolution& given);

}  // namespace szego
