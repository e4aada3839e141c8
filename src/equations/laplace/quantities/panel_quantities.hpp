#pragma once

#include <span>

#include "equations/laplace/quantities/error_budget.hpp"
#include "equations/laplace/solution/representation.hpp"

namespace szego {

/// Collective: adds what one solution gives to its report. The field must still lack the cells' levels.
void measure_quantities(const Comm& comm, const Runs& runs, const ErrorBudget& budget,
                        const RecoveredSolution& recovered, const DomainField& field,
                        std::span<const WallReport> walls, const Options& options, double bytes_per_rank,
                        MeshSolution& solved);

}  // namespace szego
