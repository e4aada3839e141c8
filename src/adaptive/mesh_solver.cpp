#include "adaptive/mesh_solver.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "adaptive/heuristics.hpp"
#include "base/parallel/checkpoint.hpp"
#include "equations/laplace/solution/data_survey.hpp"
#include "equations/laplace/solution/net_flux.hpp"

namespace szego {
namespace {

bool suits_second_kind(const Border& border) {
  return !border.may_be_nearly_singular() && border.frame.kind != Frame::horizon &&
         std::ranges::none_of(border.corners, [](const Corner& corner) {
           return corner.exponent < heuristics::least_exponent_for_guess;
         });
}

}  // namespace

MeshSolver::MeshSolver(const Comm& comm, const Border& border, const Runs& runs, const Options& options,
                       double bytes_per_rank, Workspace& workspace, Report& report)
    : comm_(comm),
      border_(border),
      runs_(runs),
      options_(options),
      bytes_per_rank_(bytes_per_rank),
      workspace_(workspace),
      report_(report) {
  if (!comm.from_rank(options.guess.value_or(options.precondition) && suits_second_kind(border)))
    workspace.strategy.guesses = false;
}

MeshSolver::Unknowns MeshSolver::unknowns() const {
  const PanelRelation& relation = *round_->relation;
  const std::vector<double>& y = round_->system->solution();
  Unknowns found{spans(), round_->part->homes, std::vector<AtNodes<double>>(round_->part->own_count()), {}};
  for (Index j = 0; j < std::ssize(y); ++j)
    (j < relation.own_nodes() ? found.at_nodes[j / order][j % order] : found.scalars.emplace_back()) =
        y[j] / relation.column_weights()[relation.unknown_at(j)];
  return found;
}

std::vector<double> MeshSolver::carried_over(const Unknowns& old) const {
  const MeshPart& part = *round_->part;
  const std::vector<Span> own = part.own_spans();
  const std::vector<std::size_t> parents = parents_of(old.spans, own);
  std::vector<Remote> homes(own.size());
  std::ranges::transform(parents, homes.begin(), [&](std::size_t parent) { return old.homes[parent]; });
  const std::vector<AtNodes<double>> known = fetched(comm_, old.at_nodes, homes);
  std::vector<double> y;
  for (std::size_t place = 0; place < own.size(); ++place)
    std::ranges::copy(interpolated(old.spans[parents[place]], known[place], own[place]),
                      std::back_inserter(y));
  y.insert(y.end(), old.scalars.begin(), old.scalars.end());
  for (Index j = 0; j < std::ssize(y); ++j)
    y[j] *= round_->relation->column_weights()[round_->relation->unknown_at(j)];
  return y;
}

void MeshSolver::move_to(std::vector<Span> spans, double sum_tolerance, bool starts_afresh) {
  headway() = {order * std::ssize(spans), 0, headway().defect};
  checkpoint(comm_);
  const bool is_first = !round_;
  const std::optional<Unknowns> old = is_first || starts_afresh ? std::nullopt : std::optional(unknowns());
  round_.reset();
  std::shared_ptr<MeshOperators>& operators = workspace_.operators;
  {
    const Stage stage("Set-up", report_.seconds.setup);
    if (!operators || !operators->serves(spans, workspace_.strategy, sum_tolerance)) {
      operators.reset();
      operators = std::make_shared<MeshOperators>(comm_, border_, runs_, std::move(spans), options_,
                                                  workspace_.strategy, sum_tolerance, bytes_per_rank_);
    }
    if (operators->is_factorised()) workspace_.strategy.factorises = true;
    round_ = std::make_unique<Round>();
    round_->part = operators->part_on(border_);
    round_->sum_tolerance = sum_tolerance;
  }
  {
    const Stage stage("Sampling", report_.seconds.sampling);
    round_->data_errors = data_errors_of(border_, *round_->part);
    require_no_net_flux(comm_, border_, runs_, round_->part->own_spans(), round_->data_errors);
  }
  const Stage stage("Set-up", report_.seconds.setup);
  if (const double size = size_of_data(comm_, border_, round_->data_errors); is_first && size > 0)
    scale_ = std::ldexp(1.0, std::max(std::ilogb(size), -1000));
  const PanelRelation& relation =
      round_->relation.emplace(border_, *round_->part, operators->at_nodes(), runs_, scale_, sum_tolerance);
  round_->system.emplace(relation, *operators, options_,
                         old ? carried_over(*old) : std::vector<double>(relation.columns().local));
  report_.N = order * round_->part->whole_size();
  report_.rows = relation.rows().global;
  report_.columns = relation.columns().global;
}

bool MeshSolver::guess(double accuracy) {
  const MeshOperators& operators = *workspace_.operators;
  if (!workspace_.strategy.guesses || operators.is_factorised() || operators.narrowest_gap() < infinity)
    return false;
  const Stage stage("LSQR", report_.seconds.lsqr);
  return workspace_.strategy.guesses = round_->system->guess(accuracy, report_);
}

bool MeshSolver::factorise() {
  const std::optional<Strategy> stronger = workspace_.operators->stronger();
  if (!stronger || workspace_.operators->is_factorised()) return false;
  workspace_.strategy = *stronger;
  move_to(spans(), round_->sum_tolerance);
  return true;
}

void MeshSolver::solve(double accuracy, Patience patience) {
  const Index before = report_.iterations;
  for (;;) {
    {
      const Stage stage("LSQR", report_.seconds.lsqr);
      if (round_->system->solve(accuracy, patience, report_)) break;
    }
    workspace_.strategy = workspace_.operators->stronger().value();
    move_to(spans(), round_->sum_tolerance);
  }
  if (patience == Patience::some) workspace_.strategy.iterations = report_.iterations - before;
}

SpreadSolution MeshSolver::estimated() const {
  const PanelRelation& relation = *round_->relation;
  BoundaryState state = relation.state_of(round_->system->solution());
  PanelMisfit misfit =
      estimate_misfit(relation, state, round_->system->loop_means(), round_->data_errors, scale_);
  return {round_->part, std::move(state), std::move(misfit)};
}

SpreadSolution MeshSolver::measured() const {
  const Stage stage("Checking", report_.seconds.checking);
  SpreadSolution found = estimated();
  measure_misfit(*round_->relation, workspace_.operators->between_nodes(), found.state, round_->data_errors,
                 scale_, round_->sum_tolerance, found.misfit);
  return found;
}

}  // namespace szego
