#pragma once

#include <string>

#include "method/stored_solution.hpp"
#include "szego/solution.hpp"

namespace szego {

/// The names under which a ring and its Laurent series are stored; docs/results.md describes them.

inline std::string coefficients_name(Side side) { return name_of(side) + "_coefficients"; }
/// Everything but the coefficients themselves.
StoredSolution store_ring(const DomainRecord& domain, double log_coefficient);
Solution restore_series(StoredSolution stored);

}  // namespace szego
