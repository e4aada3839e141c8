#pragma once

#include "equations/laplace/solution/mesh_solution.hpp"

/// Quantities that take further solves on the same faces. Both are collective, and `gain` is what the problem
/// makes of a misfit.
namespace szego {

void add_capacitances(const Comm& comm, double gain, const Options& options, double bytes_per_rank,
                      MeshSolution& first, Workspace& workspace);

/// For a lattice on which no wall fixes u.
void add_effective_conductivity(const Comm& comm, const Runs& runs, double gain, const Options& options,
                                double bytes_per_rank, MeshSolution& solved, Workspace& workspace);

}  // namespace szego
