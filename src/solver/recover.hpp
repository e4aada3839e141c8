#pragma once

#include "solver/linear_system.hpp"
#include "solver/outcome.hpp"

namespace szego {

/// Collective: the holomorphic solution that the unknowns stand for, with its free constant fixed. It adds
/// `offset` and `flux` to the report.
Outcome recover(const Problem& problem, const LinearSystem& system, Basis basis, Unknowns x, Report report);

}  // namespace szego
