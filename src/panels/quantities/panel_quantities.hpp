#pragma once

#include "panels/field/panel_field.hpp"
#include "panels/quantities/error_budget.hpp"

namespace szego {

// Both are collective.

/// Adds all but the capacitances to the solution's report. The field must still lack the border's level.
void measure_quantities(const Comm& comm, const Runs& runs, const ErrorBudget& budget,
                        const PanelField& field, const Options& options, double bytes_per_rank,
                        MeshSolution& solved);

void add_capacitances(const Comm& comm, const Border& border, double gain, const Options& options,
                      double bytes_per_rank, Report& report);

}  // namespace szego
