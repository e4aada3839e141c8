#pragma once

#include "study/overrides.hpp"

namespace szego {

/// Gives a study its sweeps, once its fixed settings have been read. `files` has the tables of designs.
void read_sweeps(PartialStudy& partial, const SweepTables& tables, const TableSource& files);

}  // namespace szego
