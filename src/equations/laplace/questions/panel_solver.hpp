#pragma once

#include <memory>
#include <string>
#include <vector>

#include "base/output/output.hpp"
#include "base/parallel/comm.hpp"
#include "equations/laplace/field/domain_field.hpp"
#include "equations/laplace/solution/solver.hpp"
#include "szego/general_solve.hpp"

namespace szego {

struct PanelResult {
  GeneralResult result;
  std::shared_ptr<const DomainField> field;
  NodeRecords records;
  /// The answer to a Question.
  Output output{};
};

// These are collective, and take resolved options.
PanelResult solve_on_panels(const Comm& comm, const GeneralProblem& problem, const Options& options,
                            double bytes_per_rank);
/// The solver's own problem, with its error estimate.
MeshSolution solve_with_estimate(Solver& solver, bool loads_follow = false);
/// Finds its field and its quantities, and takes its report. A ring's capacity takes a further solve, unless
/// it `skips_capacity`.
PanelResult measure_solution(Solver& solver, MeshSolution& solved, bool skips_capacity = false);

struct PanelPreview {
  Index fewest_nodes, constraints, scalars;
  std::vector<std::string> notes;
};
/// Throws what a solve would throw for bad input.
PanelPreview preview_panels(const Comm& comm, const GeneralProblem& problem, const Options& options,
                            const Amendment& amend = {});

}  // namespace szego
