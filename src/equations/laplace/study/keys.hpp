#pragma once

#include <string>
#include <vector>

#include "study/case.hpp"
#include "study/completeness.hpp"

namespace szego {

// What Laplace::equation says of its keys.
std::vector<Key> laplace_study_keys();
std::vector<Key> laplace_wall_keys(const std::string& section);
std::vector<Key> laplace_region_keys(const std::string& section);
void require_laplace_keys(Requirements& case_needs);

/// Whether the case has regions, or sets the conductivity or the source of its domain.
bool has_materials(const Case& item);

}  // namespace szego
