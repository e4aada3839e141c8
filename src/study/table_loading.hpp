#pragma once

#include "study/study.hpp"

namespace szego {

/// Reads every table and drawing that the study's settings name, and adds their faults to `errors`.
void load_tables(const TableSource& source, Study& study, ErrorList& errors);

}  // namespace szego
