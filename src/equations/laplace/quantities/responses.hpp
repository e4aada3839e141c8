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

void add_capacitances(Solver& solver, MeshSolution& given);
/// For a lattice on which no wall fixes u.
void add_effective_conductivity(Solver& solver, MeshSolution& given);

}  // namespace szego
