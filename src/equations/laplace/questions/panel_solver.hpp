#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "adaptive/panel_cost.hpp"
#include "base/least_squares/digits.hpp"
#include "base/output/output.hpp"
#include "base/parallel/comm.hpp"
#include "equations/laplace/field/domain_field.hpp"
#include "equations/laplace/quantities/goal_solver.hpp"
#include "equations/laplace/solution/solver.hpp"
#include "equations/laplace/solution/spread_field.hpp"
#include "szego/general_solve.hpp"

namespace szego {

struct PanelResult {
  /// Its solution is empty until whole_result() gathers it.
  GeneralResult result;
  std::shared_ptr<const SpreadField> field;
  /// For a rank's own panels.
  NodeRecords records;
  /// The answer to a Question.
  Output output{};
  /// What `digits` is judged by, and why refinement ended short of it, if it did.
  WorstAnswer worst{};
  std::string shortfall{};
};

// These are collective, and take resolved options.

/// With `digits`, it gives nothing where the answers have no dual solutions.
std::optional<PanelResult> solve_on_panels(const Comm& comm, const GeneralProblem& problem,
                                           const Options& options, double bytes_per_rank);

/// The solver's own problem, with its error estimate.
MeshSolution solve_with_estimate(Solver& solver, bool loads_follow = false);
/// The same with the goal's loads where the options have `digits`, or nothing if the goal admits no duals.
std::optional<GoalAnswers> solve_for_goal(Solver& solver, const Goal& goal);

/// Finds the field and the quantities of the answers' solution, and takes its report. A ring's capacity takes
/// a further solve, unless it `skips_capacity`.
PanelResult measure_solution(Solver& solver, GoalAnswers& answers, bool skips_capacity = false);

/// Gives every rank the whole solution.
GeneralResult whole_result(PanelResult answered, double bytes_per_rank);

struct PanelPreview {
  /// Its nodes are a forecast unless N is fixed.
  PanelSize size;
  Index constraints, scalars;
  std::vector<std::string> notes;
};
/// Throws what a solve would throw for bad input.
PanelPreview preview_panels(const Comm& comm, const GeneralProblem& problem, const Options& options,
                            const Amendment& amend = {});

}  // namespace szego
