#pragma once

#include "results/table.hpp"
#include "solver/method.hpp"

namespace szego {

/// Puts the report's quantities in a case's row, and those that are lists among its stored arrays.
void keep_quantities(Answer& answer, Row& row);

}  // namespace szego
