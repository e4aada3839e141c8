#include "equations/laplace/solution/solver.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <utility>

#include "adaptive/heuristics.hpp"
#include "base/least_squares/error_estimate.hpp"
#include "base/least_squares/resolve_options.hpp"
#include "mesh/partition.hpp"

namespace szego {
void add_seconds(const Timings& spent, Report& report) {
  report.seconds.sampling += spent.sampling;
  report.seconds.setup += spent.setup;
  report.seconds.lsqr += spent.lsqr;
  report.seconds.checking += spent.checking;
}

Solver::Solver(const Comm& comm, std::shared_ptr<const CutProblem> problem, Options options,
               double bytes_per_rank)
    : comm_(comm),
      problem_(std::move(problem)),
      options_(std::move(options)),
      bytes_per_rank_(bytes_per_rank) {}

std::shared_ptr<const CutProblem> Solver::loaded(const Load& load, double tolerance) const {
  std::shared_ptr<CutProblem> problem;
  comm_.agree([&] {
    Border border = with_load(problem_->border, load, tolerance);
    DofMap dofs(border);

    problem = std::make_shared<CutProblem>(CutProblem{std::move(border), std::move(dofs), {}, load.purpose});
  });
  return problem;
}

MeshSolution Solver::solve(bool loads_follow) {
  workspace_.keeps_operators = loads_follow;
  return solve_adaptively(comm_, problem_, problem_->first_spans, options_, bytes_per_rank_, workspace_,
                          nullptr);
}

void Solver::solve(Index count, const std::function<Load(Index)>& load_of, const MeshSolution* before,
                   Report& report, const std::function<void(Index, MeshSolution&)>& take) {
  workspace_.keeps_operators = true;
  std::optional<std::vector<Span>> last;
  if (before != nullptr) last = before->mesh().spans;
  // A factorisation serves every load until the mesh is refined. Otherwise a load is faster on meshes of its
  // own, of which the coarsest takes most of the iterations.
  bool is_factorised = workspace_.strategy.factorises;
  for (Index number = 0; number < count; ++number) {
    const Load load = load_of(number);
    const std::shared_ptr<const CutProblem> problem = loaded(load, options_.tolerance);
    const bool shares_mesh = last && !options_.N && is_factorised;
    MeshSolution solved =
        solve_adaptively(comm_, problem, shares_mesh ? *last : szego::first_spans(comm_, problem->border),
                         further_options(options_), bytes_per_rank_, workspace_, nullptr);
    if (before != nullptr) solved.gain = before->gain;
    if (!last) is_factorised = workspace_.strategy.factorises;
    take(number, solved);
    count_further_solve(solved.report, load.purpose, options_.tolerance, report);
    last = solved.mesh().spans;
  }
  workspace_.operators.reset();
}

MeshSolution Solver::solve(const Load& load, const Options& options, const MeshSolution* start) const {
  const std::shared_ptr<const CutProblem> problem = loaded(load, options.tolerance);
  // What made the problem itself slow to iterate will do the same to this load.
  Workspace own{.strategy = {.factorises = workspace_.strategy.factorises}};
  std::vector<Span> spans =
      start != nullptr ? start->mesh().spans : szego::first_spans(comm_, problem->border);
  return solve_adaptively(comm_, problem, std::move(spans), options, bytes_per_rank_, own, nullptr);
}

std::vector<MeshSolution> Solver::solve_on(const std::vector<Span>& spans, std::span<const Load* const> loads,
                                           double error, Patience patience) {
  std::vector<PosedLoad> posed;
  for (const Load* load : loads) {
    posed.push_back(load != nullptr ? PosedLoad{loaded(*load, options_.tolerance), further_options(options_),
                                                &starts_[load->purpose]}
                                    : PosedLoad{problem_, options_, &starts_[""]});
    posed.back().options.tolerance = error / heuristics::lsqr_share;
  }
  return solve_on_spans(comm_, posed, spans, patience, bytes_per_rank_, workspace_);
}

MeshSolution Solver::refine(const MeshSolution& solved, const Options& options, bool continues) {
  Workspace own;
  Workspace& workspace = continues && solved.problem == problem_ ? workspace_ : own;
  return solve_adaptively(comm_, solved.problem, solved.mesh().spans, options, bytes_per_rank_, workspace,
                          continues ? &solved.report : nullptr);
}

Options further_options(const Options& options) {
  return resolve_options({.N = options.N,
                          .tolerance = options.tolerance,
                          .max_N = options.max_N,
                          .precondition = options.precondition,
                          .guess = options.guess,
                          .max_iterations = options.max_iterations,
                          .strict = options.strict,
                          .digits = options.digits});
}

void count_further_solve(const Report& further, const std::string& purpose, double tolerance,
                         Report& report) {
  add_seconds(further.seconds, report);
  if (further.ok) return;
  const bool is_near_miss =
      further.defect > tolerance && further.defect <= std::max(usable_error, aim_for_estimate(tolerance));
  if (report.ok && !is_near_miss) {
    report.ok = false;
    report.ran_out_of_memory = further.ran_out_of_memory;
    report.message = fmt::format("in the solve for {}: {}", purpose, further.message);
  } else {
    report.warnings.push_back(
        fmt::format("{} come from a solve whose defect is {:.1e}", purpose, further.defect));
  }
}

void add_further_solves(const Report& counted, Report& report) {
  add_seconds(counted.seconds, report);
  report.warnings.insert(report.warnings.end(), counted.warnings.begin(), counted.warnings.end());
  if (counted.ok || !report.ok) return;
  report.ok = false;
  report.ran_out_of_memory = counted.ran_out_of_memory;
  report.message = counted.message;
}

}  // namespace szego
