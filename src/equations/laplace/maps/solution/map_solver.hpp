#pragma once

#include <vector>

#include "equations/laplace/solution/cut_problem.hpp"
#include "szego/general_solve.hpp"

namespace szego {

struct SolvedMap {
  MapResult result;
  /// The user's parameter at each node.
  std::vector<double> t;
  std::vector<SpanParameters> parameters{};
};

/// Collective, and takes options that are resolved for panels.
SolvedMap solve_map(const Comm& comm, const MapProblem& problem, const Options& options,
                    double bytes_per_rank);

}  // namespace szego
