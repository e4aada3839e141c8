#pragma once

#include "conformal/solution/laurent_solution.hpp"
#include "conformal/solution/linear_system.hpp"

namespace szego {

/// Collective: the holomorphic solution that the unknowns stand for, with its free constant fixed. It adds
/// `offset` and `flux` to the report.
LaurentSolution recover(const Problem& problem, const LinearSystem& system, Basis basis, Unknowns x,
                        Report report);

}  // namespace szego
