#pragma once

#include "equations/laplace/solution/mesh_solution.hpp"

namespace szego {

/// Collective: gives a solution its error estimate and the verdict that follows. With an automatic N it first
/// refines further, if the estimate misses its aim. Returns the error over the misfit.
double estimate_and_sharpen(const Comm& comm, const Runs& runs, const Options& options, double bytes_per_rank,
                            MeshSolution& solved, Workspace* workspace = nullptr);

}  // namespace szego
