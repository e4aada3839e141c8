#pragma once

#include <string>
#include <vector>

#include "results/format.hpp"
#include "study/study.hpp"

namespace szego {

/// What a reader needs in order to repeat a run that starts now.
Provenance provenance_of(const Study& study, const std::vector<std::string>& petsc_options);

/// "szego 1.0.0 (commit)".
std::string release_text();

}  // namespace szego
