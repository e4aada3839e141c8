#pragma once

#include "szego/general_solve.hpp"

namespace szego {

/// The map of a stored case's domain, on one rank. Throws Error if it falls short.
inline ConformalMap map_on_demand(const MapProblem& problem) {
  const MapResult found = solve(problem, {}, MPI_COMM_SELF);
  if (!found.report.ok) throw Error("the conformal map of the domain failed: " + found.report.message);
  return found.map;
}

}  // namespace szego
