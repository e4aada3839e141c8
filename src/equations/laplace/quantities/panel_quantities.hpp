#pragma once

#include <span>

#include "equations/laplace/quantities/error_budget.hpp"
#include "equations/laplace/solution/representation.hpp"
#include "equations/laplace/solution/solver.hpp"

namespace szego {

/// Collective: with its correction. It is NaN beside a far field.
double energy_of(const MeshSolution& solved, const SpreadField& field);

/// Collective: adds what one solution gives to its report. The field must still lack the cells' levels.
void measure_quantities(Solver& solver, const ErrorBudget& budget, const RecoveredSolution& recovered,
                        const SpreadField& field, std::span<const WallReport> walls, MeshSolution& solved);

}  // namespace szego
