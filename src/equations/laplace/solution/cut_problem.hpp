#pragma once

#include <memory>
#include <string>
#include <vector>

#include "base/parallel/comm.hpp"
#include "equations/laplace/conditions/posing.hpp"
#include "equations/laplace/relation/dof_map.hpp"
#include "szego/options.hpp"

namespace szego {

/// A problem or one of its loads, ready to be solved.
struct CutProblem {
  Border border;
  DofMap dofs;
  /// This rank's.
  std::vector<Span> first_spans;
  /// That of a load.
  std::string purpose{};
};

/// Collective. The problem must outlive the result.
std::shared_ptr<CutProblem> cut_problem(const Comm& comm, const GeneralProblem& problem,
                                        const Options& options, const Amendment& amend = {});

/// The user's parameter and the given data at each node. They are for plots.
struct NodeRecords {
  std::vector<double> t, data;
};

NodeRecords records_of(const Border& border, const Mesh& mesh);

}  // namespace szego
