#pragma once

#include "equations/laplace/questions/panel_solver.hpp"
#include "method/stored_solution.hpp"

namespace szego {

/// Collective: what a result file keeps of a solution. In a large case each rank has its slab of the arrays
/// that run along the panels.
StoredSolution stored_solution(const PanelResult& solved, const GeneralProblem& problem,
                               const DomainRecord& domain);

}  // namespace szego
