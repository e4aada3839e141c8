#pragma once

#include "panels/field/panel_field.hpp"
#include "panels/solution/adaptive_solve.hpp"

namespace szego {

/// All but the capacitances. It does not communicate.
Quantities measure_quantities(const MeshSolution& solved, const PanelField& field);

/// Collective: adds them to the report.
void add_capacitances(const Comm& comm, const Border& border, const Options& options, double bytes_per_rank,
                      Report& report);

}  // namespace szego
