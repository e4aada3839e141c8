#pragma once

#include <string>

#include "study/partial_study.hpp"

namespace szego {

// Each adds its faults to the list.
void read_setting(PartialStudy& partial, const std::string& path, const Entry& entry);
/// `kind` is "boundary" or "region", and `position` counts the tables of that kind.
void read_boundary_table(PartialStudy& partial, const Entry& table, const std::string& kind, Index position);

}  // namespace szego
