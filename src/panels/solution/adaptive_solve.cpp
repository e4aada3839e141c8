#include "panels/solution/adaptive_solve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <utility>

#include "least_squares/error_estimate.hpp"
#include "panels/border/corners.hpp"
#include "panels/solution/heuristics.hpp"
#include "panels/solution/net_flux.hpp"
#include "panels/solution/panel_cost.hpp"
#include "panels/solution/panel_system.hpp"
#include "panels/solution/stop_rule.hpp"
#include "parallel/checkpoint.hpp"
#include "parallel/memory.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

/// Collective: each rank looks at its share of the panels.
std::vector<DataError> data_errors(const Comm& comm, const Border& border, std::span<const Span> spans) {
  std::vector<DataError> errors(spans.size());
  comm.agree([&] {
    for (std::size_t j = comm.rank(); j < spans.size(); j += comm.size())
      errors[j] = data_error(border, spans[j]);
  });
  static_assert(sizeof(DataError) % sizeof(double) == 0);
  comm.sum_each(
      {reinterpret_cast<double*>(errors.data()), errors.size() * sizeof(DataError) / sizeof(double)});
  return errors;
}

double size_of_data(const Border& border, std::span<const DataError> errors) {
  double size = 0;
  for (const DataError& error : errors) size = std::max(size, error.size);
  for (const Cell& cell : border.cells) size = std::max(size, std::abs(cell.level - border.level));
  for (const Rule& rule : border.rules) {
    if (rule.condition->condition == Condition::floating)
      size = std::max(
          size, std::abs(rule.condition->flux) / std::ranges::max(border.cells, {}, &Cell::sigma).sigma());
  }
  return size;
}

std::vector<Span> resolving_the_data(const Comm& comm, const Border& border, std::vector<Span> spans,
                                     double level, Index most_panels) {
  for (;;) {
    const std::vector<DataError> errors = data_errors(comm, border, spans);
    const double size = size_of_data(border, errors);
    std::vector<Resolution> resolution;
    resolution.reserve(errors.size());
    for (const DataError& error : errors)
      resolution.push_back(
          {size > 0 ? error.effect(size) / size : error.of_coefficients + error.of_data * infinity, false});
    std::vector<Span> finer = refined(border, spans, resolution, level);
    if (finer.size() == spans.size() || std::ssize(finer) > most_panels) return spans;
    spans = std::move(finer);
  }
}

double worst_error(const PanelMisfit& misfit) {
  return std::ranges::max(misfit.resolution, {}, &Resolution::error).error;
}

class AdaptiveSolve {
 public:
  AdaptiveSolve(const Comm& comm, const Border& border, const Runs& runs, const Options& options,
                double bytes_per_rank)
      : comm_(comm),
        border_(border),
        runs_(runs),
        options_(options),
        bytes_per_rank_(bytes_per_rank),
        tolerance_(options.N ? epsilon : options.tolerance),
        accuracy_(std::max(heuristics::finest_lsqr, heuristics::lsqr_share * tolerance_of_algebra())) {}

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
  /// One mesh with its system and the solution on it.
  struct Round {
    std::shared_ptr<const Mesh> mesh;
    std::vector<DataError> data_errors;
    std::optional<PanelRelation> relation{};
    std::optional<PanelSystem> system{};
    std::vector<double> y{};
  };

  [[nodiscard]] std::string shortage_for(Index nodes) const {
    return panel_memory_shortage({nodes, runs_.unknown_fluxes()}, options_, comm_.size(), bytes_per_rank_);
  }
  [[nodiscard]] double sum_tolerance() const {
    return std::max(heuristics::finest_sum, heuristics::sum_share * tolerance_of_algebra());
  }
  [[nodiscard]] double tolerance_of_algebra() const {
    return border_.may_be_nearly_singular() ? 0 : tolerance_;
  }

  /// Moves to a finer mesh, and starts there from the solution so far.
  void move_to(std::vector<Span> spans) {
    headway() = {order * std::ssize(spans), 0, headway().defect};
    checkpoint(comm_);
    std::vector<double> x;
    if (round_) {
      std::vector<double>& y = round_->y;
      for (std::size_t j = 0; j < y.size(); ++j) y[j] /= round_->relation->column_weights()[j];
      x = interpolated(round_->mesh->spans, y, spans);
      x.insert(x.end(), y.begin() + round_->mesh->node_count(), y.end());
    }
    round_.reset();
    {
      const Stage stage("Sampling", report_.seconds.sampling);
      std::vector<DataError> errors = data_errors(comm_, border_, spans);
      comm_.agree([&] {
        require_no_net_flux(border_, runs_, spans, errors);
        round_ = std::make_unique<Round>();
        round_->mesh = std::make_shared<const Mesh>(border_, std::move(spans));
        round_->data_errors = std::move(errors);
      });
    }
    const Stage stage("Set-up", report_.seconds.setup);
    if (const double size = size_of_data(border_, round_->data_errors); x.empty() && size > 0)
      scale_ = std::ldexp(1.0, std::max(std::ilogb(size), -1000));
    comm_.agree([&] { round_->relation.emplace(comm_, *round_->mesh, runs_, scale_, sum_tolerance()); });
    round_->system.emplace(*round_->relation, options_);
    x.resize(round_->relation->columns().global);
    for (std::size_t j = 0; j < x.size(); ++j) x[j] *= round_->relation->column_weights()[j];
    round_->y = std::move(x);
  }

  /// Runs LSQR on the present mesh, and keeps the solution if it is the best so far or `always`.
  PanelMisfit improve(bool patient, bool always = false) {
    {
      const Stage stage("LSQR", report_.seconds.lsqr);
      round_->system->solve(round_->y, accuracy_, patient, report_);
    }
    const Stage stage("Checking", report_.seconds.checking);
    const PanelRelation& relation = *round_->relation;
    BoundaryState state = relation.state_of(round_->y);
    PanelMisfit misfit = measure_misfit(relation, state, round_->data_errors, scale_, sum_tolerance());
    report_.N = relation.mesh().node_count();
    report_.rows = relation.rows().global;
    report_.columns = relation.columns().global;
    headway().defect = report_.defect = misfit.defect;
    if (always || !best_ || misfit.defect < best_->misfit.defect)
      best_ = {round_->mesh, scale_, std::move(state), misfit, report_};
    return misfit;
  }

  void spend(std::vector<Span> spans, Index most_panels) {
    if (std::ssize(spans) > most_panels) {
      report_.warnings.push_back(
          fmt::format("N = {} is too few for this boundary, whose coarsest mesh has {} nodes", *options_.N,
                      order * spans.size()));
    }
    for (std::size_t before = 0; spans.size() > before;) {
      before = spans.size();
      move_to(std::move(spans));
      const PanelMisfit misfit = improve(false, true);
      if (!report_.ok) return;
      const auto next = static_cast<Index>(heuristics::fast_growth * static_cast<double>(before)) + 2;
      spans = refined_within(border_, round_->mesh->spans, misfit.resolution, std::min(most_panels, next));
    }
  }

  [[nodiscard]] std::vector<Span> next_mesh(PanelMisfit misfit) const {
    const double worst = worst_error(misfit);
    const double level = heuristics::level_share * std::min(tolerance_, worst * tolerance_ / misfit.defect);
    for (Index panel = 0; panel < round_->mesh->size(); ++panel) {
      Resolution& found = misfit.resolution[panel];
      const Span& span = round_->mesh->spans[panel];
      const bool is_at_corner = span.near == 0 && border_.corner(span.face, span.from_end).is_singular();
      if (!(is_at_corner && found.looks_singular) && found.error < heuristics::worst_first * worst)
        found.error = 0;
    }
    return refined(border_, round_->mesh->spans, misfit.resolution,
                   std::max(level, 0.1 * heuristics::level_share * std::min(tolerance_, worst)));
  }

  /// Returns why the tolerance was missed, or nothing.
  std::string refine_to_tolerance(std::vector<Span> spans, Index most_panels) {
    std::vector<RoundRecord> history;
    double last_residual = infinity;
    for (;;) {
      move_to(std::move(spans));
      PanelMisfit misfit = improve(false);
      tolerance_ = std::max(options_.tolerance, heuristics::misfit_of_noise * misfit.noise);
      // LSQR bounds the misfit only in the mean, and may have stopped too soon for its largest value.
      if (report_.ok && misfit.defect > tolerance_ && report_.history.back() <= accuracy_ &&
          accuracy_ > heuristics::finest_lsqr) {
        accuracy_ = std::max(heuristics::finest_lsqr, heuristics::level_share * accuracy_ *
                                                          std::max(tolerance_ / misfit.defect, 0.01));
        misfit = improve(false);
      }
      // A misfit that no panel accounts for is LSQR's own. Beside a jump, the residual hides that from LSQR.
      const bool has_floor = report_.residual > std::exchange(last_residual, report_.residual) / 2;
      const bool is_hidden = report_.residual > misfit.defect * (has_floor ? 1 / heuristics::hiding_residual
                                                                           : heuristics::hiding_residual) &&
                             misfit.defect < heuristics::most_hidden_misfit;
      const bool is_last_chance = IdleCount(history).calls_for_patience(misfit.defect);
      if (report_.ok &&
          misfit.defect > std::max(tolerance_, is_last_chance || is_hidden
                                                   ? 0
                                                   : heuristics::unexplained * worst_error(misfit)))
        misfit = improve(true);
      if (misfit.defect <= tolerance_) return "";
      if (!report_.ok) return fmt::format("with {} nodes, {}", report_.N, report_.message);
      spans = next_mesh(misfit);
      history.push_back({misfit.defect, round_->mesh->size(), std::ssize(spans)});
      const Verdict verdict =
          StopRule{rounding_level(), border_.opposite_ratio > 0, most_panels}.after(history);
      if (verdict == Verdict::stalled) return stall_reason();
      if (verdict == Verdict::too_many_nodes)
        return fmt::format("the nodes cannot grow beyond {}", options_.max_N);
      if (const std::string shortage = shortage_for(order * std::ssize(spans)); !shortage.empty()) {
        best_->report.ran_out_of_memory = true;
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
    const Index panel = best_->misfit.worst_panel;
    const std::string place =
        fmt::format("it has stalled, with the worst misfit on '{}' near z = {}",
                    border_.name_of(best_->mesh->face(panel)), brief(best_->mesh->point(panel, 0)));
    const Span& span = best_->mesh->spans[panel];
    if (border_.corner(span.face, span.from_end).is_tip && !best_->mesh->face(panel).is_slit())
      return place + ", beside a cusp that cannot be resolved further";
    return is_at_rounding_level_ ? place + ", probably at the rounding level of this problem" : place;
  }

  MeshSolution conclude(std::string reason) {
    if (options_.singular_values) {
      if (best_->mesh != round_->mesh) {
        round_.reset();
        move_to(best_->mesh->spans);
      }
      const Stage stage("Singular values", report_.seconds.singular_values);
      best_->report.singular_values = round_->system->singular_values();
    }
    Report& report = best_->report;
    report.seconds = report_.seconds;
    report.operator_kind = options_.operator_kind;
    const double hidden = hidden_.effect > 0 ? hidden_.effect / scale_ / best_->misfit.size : 0;
    double& defect = best_->misfit.defect;
    if (hidden > std::max(options_.tolerance, defect / 100)) {
      if (options_.N) report.warnings.push_back(hidden_.cause);
      if (!options_.N) reason = hidden_.cause;
      is_at_rounding_level_ = false;
    }
    defect = std::max(defect, hidden);
    report.defect = comm_.from_rank(defect * best_->share_beside_level());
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
    return std::move(*best_);
  }

  Comm comm_;
  const Border& border_;
  const Runs& runs_;
  const Options& options_;
  double bytes_per_rank_, tolerance_, accuracy_, scale_ = 1;
  HiddenData hidden_;
  bool is_at_rounding_level_ = false;

  Report report_;
  std::unique_ptr<Round> round_;
  std::optional<MeshSolution> best_;
};

}  // namespace

MeshSolution solve_adaptively(const Comm& comm, const Border& border, const Runs& runs,
                              std::vector<Span> spans, const Options& options, double bytes_per_rank,
                              const Report* earlier) {
  return AdaptiveSolve(comm, border, runs, options, bytes_per_rank).solve(std::move(spans), earlier);
}

void check_data(const Comm& comm, const Border& border, const Runs& runs, std::vector<Span> spans) {
  spans = resolving_the_data(comm, border, std::move(spans), heuristics::first_data_level,
                             heuristics::most_panels_for_data);
  const std::vector<DataError> errors = data_errors(comm, border, spans);
  comm.agree([&] { require_no_net_flux(border, runs, spans, errors); });
}

}  // namespace szego
