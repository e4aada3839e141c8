#include "conformal/solution/solver.hpp"

#include <fmt/core.h>

#include "conformal/solution/accuracy.hpp"
#include "conformal/solution/diagnosis.hpp"
#include "conformal/solution/recover.hpp"
#include "least_squares/resolve_options.hpp"
#include "parallel/checkpoint.hpp"
#include "parallel/memory.hpp"

namespace szego {
namespace {

constexpr Index first_N = 32;
constexpr Index check_points = 4096;
// An automatic N is a promise about `defect`, so it gets a closer look than a fixed one.
constexpr Index automatic_check_points = 32768;
constexpr Index largest_dense_N = 2048;
constexpr Index least_N_for_huge_pages = 32768;
constexpr Index least_N_to_give_up = 16384;

class OutOfMemory : public Error {
  using Error::Error;
};

/// Whether three doublings of N gained next to nothing, or lost ground each time. A large defect may only
/// mean that some wave or bump is not resolved yet, so it gets until N = 65536.
bool has_stalled(std::span<const double> defects, Index N) {
  if (defects.size() < 4) return false;
  const auto fails_to_double = [](double before, double after) { return after < 2 * before; };
  if (std::adjacent_find(defects.end() - 4, defects.end(), fails_to_double) == defects.end()) return true;
  const double before = *std::min_element(defects.begin(), defects.end() - 3);
  const double since = *std::min_element(defects.end() - 3, defects.end());
  return since > before / 1.5 && (N >= (1 << 16) || std::min(before, since) < 1e-8);
}

std::string stall_reason(double defect, Index N) {
  std::string stalled = fmt::format("it has stalled, up to N = {}", N);
  if (defect > 1e-8) return stalled;
  return fmt::format("{}, probably at the rounding level of this problem; tolerance = {:.0e} can be met",
                     stalled, std::pow(10.0, std::ceil(std::log10(defect))));
}

/// Crowding needs about 10/min(dφ/dt) modes a digit, and magnifies the rounding error of φ by that inverse.
bool is_beyond_reach(const Domain& domain, double defect, double tolerance, Index largest_N) {
  const double modes_per_digit = 10 * stretch_ratio(domain);
  return modes_per_digit > 1e5 &&
         modes_per_digit * std::log10(defect / tolerance) > static_cast<double>(largest_N);
}

}  // namespace

Weights& Solver::weights_for(const Problem& problem) {
  if (!problem.domain) throw InputError("domain", "missing");
  if (!weights_ || &weights_->domain() != problem.domain.get()) weights_.emplace(problem.domain, comm_);
  return *weights_;
}

void Solver::require_memory(const Sizes& sizes, const Options& options) const {
  const std::string shortage = memory_shortage(sizes, options, comm_.size(), bytes_per_rank_);
  if (!shortage.empty()) throw OutOfMemory(shortage);
}

Plan Solver::preview(const Problem& problem, const Options& options) {
  const Options resolved = resolve_options(options);
  const Index N = resolved.N.value_or(first_N);
  // The band of a smooth geometry does not depend on N, and a huge N must not cost memory here.
  constexpr Index most_sampled = 1 << 16;
  Plan plan = make_plan(problem, resolved, N, weights_for(problem), comm_, false, std::min(N, most_sampled));
  const BoundaryMap map(*problem.domain, plan.curves, plan.robin, Basis::conformal,
                        {Layout::even(comm_, first_N), first_N, first_N, {}, {}});
  static_cast<void>(sample_known_values(*problem.domain, map, Basis::conformal, Layout::even(comm_, first_N),
                                        first_N, false));
  return plan;
}

Outcome Solver::solve_at(const Problem& problem, const Options& options, Index N, Timings& seconds) {
  Weights& weights = weights_for(problem);
  require_memory({N, 0, 0}, options);
  for (bool thorough = false;; thorough = true) {
    checkpoint(comm_);
    Plan plan = [&] {
      const Stage stage("Sampling", seconds.sampling);
      return make_plan(problem, options, N, weights, comm_, thorough, N);
    }();
    require_memory(plan.sizes, options);
    if (N >= least_N_for_huge_pages) prepare_heap(predicted_memory(plan.sizes, options, comm_.size()));
    Report report{.warnings = plan.warnings,
                  .N = N,
                  .K = plan.shape.K,
                  .rows = plan.shape.rows().global,
                  .columns = plan.shape.columns().global,
                  .operator_kind = options.operator_kind};
    const std::array<CurveCondition, 2> curves = plan.curves;
    std::array<bool, 2> coarse{};
    Outcome outcome = [&] {
      LinearSystem system(std::move(plan), options, weights, thorough, seconds);
      coarse = system.known().coarse;
      if (options.singular_values) {
        const Stage stage("Singular values", seconds.singular_values);
        report.singular_values = system.singular_values();
      }
      const Stage stage("LSQR", seconds.lsqr);
      Unknowns x = system.solve(report);
      return recover(problem, system, options.basis, std::move(x), std::move(report));
    }();
    const Stage stage("Checking", seconds.checking);
    const Index points = points_to_check(outcome, options.check_points.value_or(check_points));
    measure_accuracy(problem, curves, points, outcome);
    const bool accepts_automatic_N = !options.N && outcome.report.defect <= options.tolerance;
    if (accepts_automatic_N && !options.check_points && points < automatic_check_points) {
      measure_accuracy(problem, curves, automatic_check_points, outcome);
    }
    // A coarse grid that looked fine may have missed a bump, or taken a fast wave for a slow one. Then the
    // equations are met and the conditions are not.
    const auto missed = [&](Side side) {
      // A derivative magnifies rounding by N.
      const double gain = curves[side].has_flux_row() ? std::max(100.0, 10 * static_cast<double>(N)) : 100;
      return coarse[side] && outcome.misfit.relative[side] > std::max(1e-13, gain * outcome.report.residual);
    };
    if (!missed(outer) && !missed(inner)) return outcome;
  }
}

Outcome Solver::search_for_N(const Problem& problem, const Options& options, Timings& seconds) {
  Options trial = options;
  trial.singular_values = trial.spectrum = false;
  Index largest = std::min(options.max_N, options.K.value_or(options.max_N));
  if (options.basis == Basis::boundary) largest = std::min(largest, largest_dense_N);
  largest = std::max<Index>(largest, 1);

  std::optional<Outcome> best;
  std::vector<double> defects;
  std::string reason;
  for (Index N = std::min(first_N, largest); reason.empty(); N = std::min(2 * N, largest)) {
    try {
      Outcome outcome = solve_at(problem, trial, N, seconds);
      const Report& report = outcome.report;
      defects.push_back(report.defect);
      if (!report.ok) reason = fmt::format("at N = {}, {}", N, report.message);
      if (!best || report.defect < best->report.defect) best = std::move(outcome);
    } catch (const OutOfMemory& shortage) {
      if (!best) throw;
      reason = fmt::format("the memory limit is reached: {}", shortage.what());
    }
    if (!reason.empty() || defects.back() <= options.tolerance) break;
    if (defects.back() <= problem.domain->quality().error)
      reason = "the geometry is no more accurate than that";
    if (has_stalled(defects, N)) reason = stall_reason(best.value().report.defect, N);
    if (N >= least_N_to_give_up &&
        is_beyond_reach(*problem.domain, defects.back(), options.tolerance, largest)) {
      reason = fmt::format("no N up to {} can reach it", largest);
    }
    if (N == largest) reason = fmt::format("N cannot grow beyond {}", N);
  }
  Outcome outcome = options.singular_values ? solve_at(problem, options, best.value().report.N, seconds)
                                            : std::move(best.value());
  if (!reason.empty()) {
    outcome.report.ok = false;
    outcome.report.message = fmt::format("defect {:.1e} at N = {} misses the tolerance {:g}: {}",
                                         outcome.report.defect, outcome.report.N, options.tolerance, reason);
  }
  return outcome;
}

Outcome Solver::solve(const Problem& problem, const Options& options) {
  const Options resolved = resolve_options(options);
  Timings seconds;
  Outcome outcome = resolved.N ? solve_at(problem, resolved, *resolved.N, seconds)
                               : search_for_N(problem, resolved, seconds);
  Report& report = outcome.report;
  report.seconds = seconds;
  if (report.ok && !std::isfinite(report.residual)) {
    report.ok = false;
    report.message = "the solution is not finite";
  }

  std::vector<std::string> causes;
  if (!report.ok || report.defect > 1e-9) {
    comm_.agree([&] {
      const std::array<CurveCondition, 2> curves = CurveCondition::of(problem, resolved.basis);
      causes = {find_singularity(*problem.domain, curves[outcome.misfit.side], outcome.misfit.phi, report.N),
                geometric_limit(*problem.domain, outcome)};
    });
    std::erase(causes, "");
  }
  for (const std::string& cause : causes) {
    if (report.ok) {
      report.warnings.push_back(cause);
    } else {
      report.message += "; " + cause;
    }
  }
  if (!outcome.weak_constant.empty()) report.warnings.push_back(outcome.weak_constant);
  for (const std::string& note : problem.domain->quality().notes) report.warnings.push_back(note);
  return outcome;
}

}  // namespace szego
