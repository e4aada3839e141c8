#include "adaptive/adaptive_solve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <utility>

#include "adaptive/heuristics.hpp"
#include "adaptive/mesh_solver.hpp"
#include "adaptive/panel_cost.hpp"
#include "adaptive/stop_rule.hpp"
#include "base/least_squares/error_estimate.hpp"
#include "base/parallel/checkpoint.hpp"
#include "base/parallel/memory.hpp"
#include "base/text/strings.hpp"
#include "equations/laplace/conditions/singular_corners.hpp"
#include "equations/laplace/solution/data_survey.hpp"

namespace szego {
namespace {

/// Collective.
MeshSolution gathered(SpreadSolution spread, const Border& border, const Runs& runs, double scale,
                      Report report) {
  const MeshPart& part = *spread.part;
  if (part.comm.size() == 1)
    return {
        &border,          {spread.part, &part.mesh}, scale, std::move(spread.state), std::move(spread.misfit),
        std::move(report)};
  std::shared_ptr<const Mesh> mesh;
  part.comm.agree([&] { mesh = std::make_shared<Mesh>(border, part.all_spans); });
  BoundaryState state(*mesh, runs);
  std::vector<AtNodes<Complex>> f(part.own_count());
  for (Index place = 0; place < part.own_count(); ++place)
    std::copy_n(&spread.state.f()[part.own[place] * order], order, f[place].begin());
  Exchange(part.comm, part.own_count(), part.homes, sizeof(AtNodes<Complex>))
      .fetch(f.data(), state.f().data());
  std::ranges::copy(spread.state.fluxes(), state.fluxes().begin());
  std::ranges::copy(spread.state.scalars(), state.scalars().begin());
  for (Index face = 0; face < std::ssize(state.starts()); ++face)
    state.starts()[face] = part.keeps[border.faces[face].loop] ? spread.state.starts()[face] : 0;
  part.comm.sum_each(state.starts());
  for (std::vector<double>* values : {&spread.misfit.turns, &spread.misfit.local})
    *values = part.gathered(*values);
  return {&border, mesh, scale, std::move(state), std::move(spread.misfit), std::move(report)};
}

double worst_error(const PanelMisfit& misfit) {
  return std::ranges::max(misfit.resolution, {}, &Resolution::error).error;
}

class AdaptiveSolve {
 public:
  AdaptiveSolve(const Comm& comm, const Border& border, const Runs& runs, const Options& options,
                double bytes_per_rank, Workspace& workspace)
      : comm_(comm),
        border_(border),
        runs_(runs),
        options_(options),
        bytes_per_rank_(bytes_per_rank),
        tolerance_(options.N ? epsilon : options.tolerance),
        accuracy_(std::max(heuristics::finest_lsqr, heuristics::lsqr_share * tolerance_of_algebra())),
        workspace_(workspace),
        solver_(std::in_place, comm, border, runs, options, bytes_per_rank, workspace, report_) {}

  MeshSolution solve(std::vector<Span> spans, const Report* earlier) {
    if (earlier != nullptr)
      report_ = {.iterations = earlier->iterations, .history = earlier->history, .seconds = earlier->seconds};
    const Index most_panels = options_.N.value_or(options_.max_N) / order;
    {
      const Stage stage("Sampling", report_.seconds.sampling);
      std::vector<Span> graded;
      comm_.on_root([&] { graded = graded_in_narrows(border_, spans); });
      comm_.broadcast(graded);
      if (std::ssize(graded) <= most_panels) spans = std::move(graded);
      if (!options_.N)
        spans = resolving_the_data(comm_, border_, std::move(spans),
                                   std::max(tolerance_, heuristics::first_data_level),
                                   std::min(most_panels, heuristics::most_panels_for_data));
      comm_.agree([&] { hidden_ = data_hidden_in_corners(border_); });
    }
    for (const Index nodes : {order * std::ssize(spans), options_.N.value_or(0)}) {
      if (const std::string shortage = shortage_for(nodes); !shortage.empty()) throw OutOfMemory(shortage);
    }
    std::string reason;
    if (options_.N) {
      spend(std::move(spans), most_panels);
    } else {
      reason = refine_to_tolerance(std::move(spans), most_panels);
    }
    return conclude(reason);
  }

 private:
  [[nodiscard]] std::string shortage_for(Index nodes) const {
    return panel_memory_shortage(nodes, options_, comm_.size(), bytes_per_rank_);
  }
  [[nodiscard]] double sum_tolerance() const {
    return std::max(heuristics::finest_sum, heuristics::sum_share * tolerance_of_algebra() /
                                                std::max(1.0, largest_f_ / heuristics::harmless_f));
  }
  [[nodiscard]] double tolerance_of_algebra() const {
    return border_.may_be_nearly_singular() ? 0 : tolerance_;
  }

  /// Measures the misfit, and keeps the solution if it is the best so far or `always`.
  PanelMisfit measure(bool always = false) {
    SpreadSolution found = solver_->measured();
    PanelMisfit misfit = found.misfit;
    headway().defect = report_.defect = misfit.defect;
    if (always || !best_ || misfit.defect < best_->misfit.defect) {
      best_ = std::move(found);
      best_report_ = report_;
    }
    return misfit;
  }

  PanelMisfit improve(Patience patience, bool always = false) {
    solver_->solve(accuracy_, patience);
    return measure(always);
  }

  void spend(std::vector<Span> spans, Index most_panels) {
    if (std::ssize(spans) > most_panels) {
      report_.warnings.push_back(
          fmt::format("N = {} is too few for this boundary, whose coarsest mesh has {} nodes", *options_.N,
                      order * spans.size()));
    }
    for (std::size_t before = 0; spans.size() > before;) {
      before = spans.size();
      solver_->move_to(std::move(spans), sum_tolerance());
      solver_->guess(accuracy_);
      const PanelMisfit misfit = improve(Patience::some, true);
      if (!report_.ok) return;
      const auto next = static_cast<Index>(heuristics::fast_growth * static_cast<double>(before)) + 2;
      spans = refined_within(border_, solver_->spans(), misfit.resolution, std::min(most_panels, next));
    }
  }

  [[nodiscard]] std::vector<Span> next_mesh(PanelMisfit misfit, bool is_measured) const {
    const double worst = worst_error(misfit);
    const double level = heuristics::level_share * tolerance_ *
                         (is_measured ? std::min(1.0, worst / misfit.defect) : heuristics::share_of_estimate);
    // A first guess does not spread errors as least squares do.
    const bool is_spread =
        is_measured || !workspace_.strategy.guesses || workspace_.operators->is_factorised();
    const double least =
        std::min(heuristics::worst_first * worst, is_spread ? infinity : solver_->roughness_of_guess());
    for (Index panel = 0; panel < std::ssize(misfit.resolution); ++panel) {
      Resolution& found = misfit.resolution[panel];
      const Span& span = solver_->spans()[panel];
      const bool is_at_corner = span.near == 0 && border_.corner(span.face, span.from_end).is_singular();
      found.may_be_spread =
          (is_spread && found.error < heuristics::share_of_own_error * worst) || border_.opposite_ratio > 0;
      if (!(is_at_corner && found.looks_singular()) && found.error < least) found.error = 0;
    }
    return refined(border_, solver_->spans(), misfit.resolution,
                   std::max(level, 0.1 * heuristics::level_share * std::min(tolerance_, worst)));
  }

  /// The least error that the coefficients can show.
  [[nodiscard]] double least_estimate(const PanelMisfit& misfit) const {
    return std::max({tolerance_, heuristics::misfit_of_noise * misfit.noise,
                     epsilon * misfit.largest_f / std::min(1.0, workspace_.operators->narrowest_gap())});
  }

  /// Solves on the present mesh as cheaply as will show which panels are too rough.
  PanelMisfit solve_roughly() {
    is_guessed_ = solver_->guess(accuracy_);
    if (is_guessed_) {
      PanelMisfit misfit = solver_->estimated().misfit;
      // A guess whose residual no panel accounts for has spoilt the coefficients too.
      if (report_.history.empty() ||
          report_.history.back() <= heuristics::unexplained * std::max(least_estimate(misfit), misfit.defect))
        return misfit;
      workspace_.strategy.guesses = is_guessed_ = false;
    }
    solver_->solve(accuracy_, Patience::some);
    return solver_->estimated().misfit;
  }

  /// The next mesh, if an estimated misfit shows that this one will not do and that refinement still pays.
  std::optional<std::vector<Span>> plainly_needed_mesh(const PanelMisfit& misfit, Index most_panels) {
    if (!report_.ok || !(misfit.defect > heuristics::plainly_too_rough * least_estimate(misfit)) ||
        (!history_.empty() && misfit.defect > history_.back().defect))
      return std::nullopt;
    std::vector<Span> spans = next_mesh(misfit, false);
    std::vector<RoundRecord> longer = history_;
    longer.push_back({misfit.defect, std::ssize(solver_->spans()), std::ssize(spans)});
    if (IdleCount(longer).idle_rounds > 1 ||
        StopRule{0, false, most_panels}.after(longer) != Verdict::refine ||
        !shortage_for(order * std::ssize(spans)).empty())
      return std::nullopt;
    history_ = std::move(longer);
    return spans;
  }

  /// In a very narrow gap, rounding leaves coefficients that are far rougher than the misfit.
  [[nodiscard]] bool is_only_noise(const PanelMisfit& misfit) const {
    return workspace_.operators->is_factorised() &&
           misfit.defect < heuristics::roundings_in_relation * epsilon * misfit.largest_f &&
           worst_error(misfit) > heuristics::roughness_of_noise * misfit.defect;
  }

  /// Solves again, with ever more effort, while the solver and not the mesh may be to blame for a misfit.
  PanelMisfit rule_out_the_solver(PanelMisfit misfit) {
    const IdleCount progress(history_);
    const auto is_above = [&](double level) {
      return report_.ok && misfit.defect > std::max(tolerance_, level);
    };
    // LSQR bounds the misfit only in the mean, and may have stopped too soon for its largest value.
    if (is_above(0) && report_.history.back() <= accuracy_ && accuracy_ > heuristics::finest_lsqr) {
      accuracy_ = std::max(heuristics::finest_lsqr,
                           heuristics::level_share * accuracy_ * std::max(tolerance_ / misfit.defect, 0.01));
      is_guessed_ = solver_->guess(accuracy_);
      misfit = improve(is_guessed_ ? Patience::none : Patience::some);
    }
    // A guess is only trusted while it makes progress.
    if (is_guessed_ &&
        is_above(std::min(2 * progress.defect_to_beat, heuristics::unexplained * worst_error(misfit)))) {
      workspace_.strategy.guesses = false;
      misfit = improve(Patience::some);
    }
    // A small singular value can hide from LSQR on mesh after mesh.
    if (is_above(std::max(progress.defect_to_beat, rounding_level())) && solver_->factorise())
      misfit = improve(Patience::some);
    // A misfit that no panel accounts for is LSQR's own. Beside a jump, the residual hides that from LSQR.
    const bool has_floor = report_.residual > std::exchange(last_residual_, report_.residual) / 2;
    const bool is_hidden = report_.residual > misfit.defect * (has_floor ? 1 / heuristics::hiding_residual
                                                                         : heuristics::hiding_residual) &&
                           misfit.defect < heuristics::most_hidden_misfit;
    const bool is_last_chance = progress.calls_for_patience(misfit.defect);
    if (is_above(is_last_chance || is_hidden ? 0 : heuristics::unexplained * worst_error(misfit)))
      misfit = improve(Patience::much);
    return misfit;
  }

  /// Returns why the tolerance was missed, or nothing.
  std::string refine_to_tolerance(std::vector<Span> spans, Index most_panels) {
    for (;;) {
      solver_->move_to(std::move(spans), sum_tolerance());
      PanelMisfit misfit = solve_roughly();
      largest_f_ = misfit.largest_f;
      if (std::optional<std::vector<Span>> finer = plainly_needed_mesh(misfit, most_panels)) {
        spans = std::move(*finer);
        continue;
      }
      misfit = is_guessed_ ? improve(Patience::none) : measure();
      tolerance_ = std::max(options_.tolerance, heuristics::misfit_of_noise * misfit.noise);
      if (misfit.defect > tolerance_ && is_only_noise(misfit)) return stall_reason();
      misfit = rule_out_the_solver(std::move(misfit));
      if (misfit.defect <= tolerance_) return "";
      if (!report_.ok) return fmt::format("with {} nodes, {}", report_.N, report_.message);
      spans = next_mesh(misfit, true);
      history_.push_back({misfit.defect, std::ssize(solver_->spans()), std::ssize(spans)});
      const Verdict verdict =
          StopRule{rounding_level(), border_.opposite_ratio > 0, most_panels}.after(history_);
      if (verdict == Verdict::stalled) return stall_reason();
      if (verdict == Verdict::too_many_nodes)
        return fmt::format("the nodes cannot grow beyond {}", options_.max_N);
      if (const std::string shortage = shortage_for(order * std::ssize(spans)); !shortage.empty()) {
        best_report_.ran_out_of_memory = true;
        return "the memory limit is reached: " + shortage;
      }
    }
  }

  [[nodiscard]] double rounding_level() const {
    return std::max({highest_rounding_level,
                     heuristics::roundings_in_relation * epsilon * best_->misfit.largest_f,
                     heuristics::roundings_in_relation * best_->misfit.noise});
  }

  std::string stall_reason() {
    is_at_rounding_level_ = best_->misfit.defect <= rounding_level();
    const Span& span = best_->part->all_spans[best_->misfit.worst_panel];
    const Face& face = border_.faces[span.face];
    const std::string place =
        fmt::format("it has stalled, with the worst misfit on '{}' near z = {}", border_.name_of(face),
                    brief(face.edge.place(span.from_end, span.depth(0)).high));
    if (border_.corner(span.face, span.from_end).is_tip && !face.is_slit())
      return place + ", beside a cusp that cannot be resolved further";
    return is_at_rounding_level_ ? place + ", probably at the rounding level of this problem" : place;
  }

  MeshSolution conclude(std::string reason) {
    if (options_.singular_values) {
      if (best_->part->all_spans != solver_->spans())
        solver_->move_to(best_->part->all_spans, sum_tolerance(), true);
      const Stage stage("Singular values", report_.seconds.singular_values);
      best_report_.singular_values = solver_->singular_values();
    }
    const double scale = solver_->scale();
    solver_.reset();
    if (!workspace_.keeps_operators) workspace_.operators.reset();
    MeshSolution solved = gathered(std::move(*best_), border_, runs_, scale, std::move(best_report_));
    Report& report = solved.report;
    // What LSQR leaves of the constraints does not show between the nodes.
    solved.misfit.noise = std::max(solved.misfit.noise, std::min(report.residual, accuracy_));
    report.seconds = report_.seconds;
    report.operator_kind = options_.operator_kind;
    const double hidden = hidden_.effect > 0 ? hidden_.effect / scale / solved.misfit.size : 0;
    double& defect = solved.misfit.defect;
    if (hidden > std::max(options_.tolerance, defect / 100)) {
      if (options_.N) report.warnings.push_back(hidden_.cause);
      if (!options_.N) reason = hidden_.cause;
      is_at_rounding_level_ = false;
    }
    defect = std::max(defect, hidden);
    report.defect = comm_.from_rank(defect * solved.share_beside_level());
    if (!options_.N) {
      report.ok = report.defect <= options_.tolerance;
      if (reason.empty()) {
        reason = "rounding scatters the data as much";
        is_at_rounding_level_ = true;
      }
      report.message = report.ok ? ""
                                 : fmt::format("defect {:.1e} with {} nodes misses the tolerance {:g}: {}",
                                               report.defect, report.N, options_.tolerance, reason);
      if (!report.ok && is_at_rounding_level_ && options_.forgives_rounding())
        accept_at_rounding_level(report);
    }
    if (report.ok && !std::isfinite(report.defect)) {
      report.ok = false;
      report.message = "the solution is not finite";
    }
    return solved;
  }

  Comm comm_;
  const Border& border_;
  const Runs& runs_;
  const Options& options_;
  double bytes_per_rank_, tolerance_, accuracy_;
  double largest_f_ = 1, last_residual_ = infinity;
  std::vector<RoundRecord> history_;
  /// Whether the solution in hand is a first guess, with at most one step of LSQR.
  bool is_guessed_ = false;
  HiddenData hidden_;
  bool is_at_rounding_level_ = false;

  Workspace& workspace_;
  Report report_, best_report_;
  std::optional<MeshSolver> solver_;
  std::optional<SpreadSolution> best_;
};

}  // namespace

MeshSolution solve_adaptively(const Comm& comm, const Border& border, const Runs& runs,
                              std::vector<Span> spans, const Options& options, double bytes_per_rank,
                              const Report* earlier, Workspace* workspace) {
  Workspace own;
  return AdaptiveSolve(comm, border, runs, options, bytes_per_rank, workspace != nullptr ? *workspace : own)
      .solve(std::move(spans), earlier);
}

}  // namespace szego
