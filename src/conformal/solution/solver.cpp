#include "conformal/solution/solver.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/least_squares/digits.hpp"
#include "base/least_squares/resolve_options.hpp"
#include "base/parallel/checkpoint.hpp"
#include "base/parallel/keeper.hpp"
#include "base/parallel/memory.hpp"
#include "conformal/solution/accuracy.hpp"
#include "conformal/solution/diagnosis.hpp"
#include "conformal/solution/level.hpp"
#include "conformal/solution/recover.hpp"
#include "conformal/solution/resonance.hpp"
#include "conformal/solution/ring_quantities.hpp"

namespace szego {
namespace {

constexpr Index first_N = 32;
constexpr Index check_points = 4096;
// An automatic N is a promise about `defect`, so it gets a closer look than a fixed one.
constexpr Index automatic_check_points = 32768;
constexpr Index largest_dense_N = 2048;
constexpr Index least_N_for_huge_pages = 32768;
constexpr Index least_N_to_give_up = 16384;
// A defect above this may only mean that some wave or bump is not resolved yet, so it gets until patient_N.
constexpr double rounding_plateau = 1e-8;
constexpr Index patient_N = 65536;
constexpr double least_gain_of_three_doublings = 1.5;
// A digit takes about this many modes, over min dφ/dt.
constexpr double crowded_modes_per_digit = 10;
constexpr double hopeless_modes_per_digit = 1e5;
// A misfit this far above the residual, and above rounding, is something that the sampling missed.
constexpr double misfit_over_residual = 100;
constexpr double misfit_at_rounding = 1e-13;
constexpr double defect_worth_explaining = 1e-9;
// Probes for an eigenvalue: their number, and the most modes that they excite.
constexpr Index probes = 2;
constexpr double most_resonant_modes = 2048;
// Beyond the tolerance, N doubles for the error estimate's sake only while that gains this much.
constexpr double least_gain_of_sharpening = 4;
constexpr double rounding_of_defect = 16 * epsilon;

/// Whether three doublings of N gained next to nothing, or lost ground each time.
bool has_stalled(std::span<const double> defects, Index N) {
  if (defects.size() < 4) return false;
  const auto fails_to_double = [](double before, double after) { return after < 2 * before; };
  if (std::adjacent_find(defects.end() - 4, defects.end(), fails_to_double) == defects.end()) return true;
  const double before = *std::min_element(defects.begin(), defects.end() - 3);
  const double since = *std::min_element(defects.end() - 3, defects.end());
  return since > before / least_gain_of_three_doublings &&
         (N >= patient_N || std::min(before, since) < rounding_plateau);
}

std::string stall_reason(double defect, Index N, double error) {
  std::string stalled = fmt::format("it has stalled, up to N = {}", N);
  if (defect > rounding_plateau) return stalled;
  stalled += ", probably at the rounding level of this problem";
  const double met = std::pow(10.0, std::ceil(std::log10(defect)));
  return error <= aim_for_estimate(met) ? fmt::format("{}; tolerance = {:.0e} can be met", stalled, met)
                                        : stalled;
}

/// Crowding takes modes, and magnifies the rounding error of φ as much.
bool is_too_crowded(const Domain& domain, double defect, double tolerance, Index largest_N) {
  const double modes_per_digit = crowded_modes_per_digit * stretch_ratio(domain);
  return modes_per_digit > hopeless_modes_per_digit &&
         modes_per_digit * std::log10(defect / tolerance) > static_cast<double>(largest_N);
}

}  // namespace

GeometrySeries& ConformalSolver::geometry_for(const Problem& problem) {
  if (!problem.domain) throw InputError("domain", "missing");
  if (!geometry_ || &geometry_->domain() != problem.domain.get()) geometry_.emplace(problem.domain, comm_);
  return *geometry_;
}

void ConformalSolver::require_memory(const Sizes& sizes, const Options& options) const {
  const std::string shortage = memory_shortage(sizes, options, comm_.size(), bytes_per_rank_);
  if (!shortage.empty()) throw OutOfMemory(shortage);
}

Discretisation ConformalSolver::preview(const Problem& problem, const Options& options) {
  const Options resolved = resolve_options(options);
  const Index N = resolved.N.value_or(first_N);
  // The band of a smooth geometry does not depend on N, and a huge N must not cost memory here.
  constexpr Index most_sampled = 1 << 16;
  Discretisation discretisation =
      discretise(problem, resolved, N, geometry_for(problem), comm_, false, std::min(N, most_sampled));
  const Completion completion(*problem.domain, discretisation.curves, discretisation.robin, Basis::conformal,
                              {ModeLayout::even(comm_, first_N), first_N, first_N, {}, {}});
  static_cast<void>(sample_data(*problem.domain, completion, Basis::conformal,
                                ModeLayout::even(comm_, first_N), first_N, false));
  return discretisation;
}

LaurentSolution ConformalSolver::solve_at(const Problem& problem, const Options& options, Index N,
                                          Timings& seconds) {
  GeometrySeries& geometry = geometry_for(problem);
  require_memory({N, 0, 0}, options);
  headway() = {N, 0, headway().defect};
  for (bool on_finest_grid = false;; on_finest_grid = true) {
    checkpoint(comm_);
    Discretisation discretisation = [&] {
      const Stage stage("Sampling", seconds.sampling);
      return discretise(problem, options, N, geometry, comm_, on_finest_grid, N);
    }();
    require_memory(discretisation.sizes, options);
    if (N >= least_N_for_huge_pages)
      prepare_heap(predicted_memory(discretisation.sizes, options, comm_.size()));
    Report report{.warnings = discretisation.warnings,
                  .N = N,
                  .K = discretisation.index.K,
                  .rows = discretisation.index.rows().global,
                  .columns = discretisation.index.columns().global,
                  .operator_kind = options.operator_kind};
    const std::array<CurveCondition, 2> curves = discretisation.curves;
    std::array<bool, 2> coarse{};
    LaurentSolution solved = [&] {
      LinearSystem system(std::move(discretisation), options, geometry, on_finest_grid, seconds);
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
    const Index points = points_to_check(solved, options.check_points.value_or(check_points));
    measure_accuracy(problem, curves, points, solved);
    const bool accepts_automatic_N = !options.N && solved.report.defect <= options.tolerance;
    if (accepts_automatic_N && !options.check_points && points < automatic_check_points) {
      measure_accuracy(problem, curves, automatic_check_points, solved);
    }
    headway().defect = solved.report.defect;
    // A coarse grid that looked fine may have missed a bump, or taken a fast wave for a slow one. Then the
    // equations are met and the conditions are not.
    const auto missed = [&](Side side) {
      // A derivative magnifies rounding by N.
      const double gain = curves[side].has_flux_row()
                              ? std::max(misfit_over_residual, 10 * static_cast<double>(N))
                              : misfit_over_residual;
      return coarse[side] &&
             solved.misfit.relative[side] > std::max(misfit_at_rounding, gain * solved.report.residual);
    };
    for (const CurveCondition& curve : curves) {
      if (curve.has_opposite_signs())
        solved.resonant_modes =
            std::max(solved.resonant_modes,
                     4 + static_cast<Index>(std::min(1.5 * curve.crossover(), most_resonant_modes)));
    }
    if (!missed(outer) && !missed(inner)) return solved;
  }
}

double ConformalSolver::resonance_of(const Problem& problem, const LaurentSolution& solved,
                                     Timings& seconds) {
  const Stage stage("Checking", seconds.checking);
  // The data of the problem may be far simpler than its eigenfunctions.
  const Index N = std::max(solved.report.N, 2 * solved.resonant_modes + first_N);
  const Options options = resolve_options({.N = N, .guess = false});
  double largest = 0;
  for (Index seed = 0; seed < probes; ++seed) {
    Timings ignored;
    largest = std::max(largest,
                       solve_at(with_random_data(problem, solved.resonant_modes, seed), options, N, ignored)
                           .in_units_of_u.size);
  }
  return largest;
}

ErrorEstimate ConformalSolver::estimate_for(const Problem& problem, const LaurentSolution& solved,
                                            Timings& seconds) {
  if (!resonance_ && solved.resonant_modes > 0) resonance_ = resonance_of(problem, solved, seconds);
  return comm_.from_rank(estimate_error(solved.in_units_of_u, resonance_.value_or(0), solved.resonant_modes));
}

LaurentSolution ConformalSolver::sharpen(const Problem& problem, const Options& options,
                                         LaurentSolution solved, Index largest, Timings& seconds) {
  double error = estimate_for(problem, solved, seconds).relative;
  while (error > aim_for_estimate(options.tolerance) && 2 * solved.report.N <= largest &&
         solved.report.defect > rounding_of_defect) {
    try {
      LaurentSolution finer = solve_at(problem, options, 2 * solved.report.N, seconds);
      const double finer_error = estimate_for(problem, finer, seconds).relative;
      if (!finer.report.ok || finer.report.defect > options.tolerance ||
          !(finer_error < error / least_gain_of_sharpening))
        break;
      solved = std::move(finer);
      error = finer_error;
    } catch (const OutOfMemory&) {
      break;
    }
  }
  return solved;
}

LaurentSolution ConformalSolver::search_for_N(const Problem& problem, const Options& options,
                                              bool has_fallback, Timings& seconds) {
  Options trial = options;
  trial.singular_values = trial.spectrum = false;
  Index largest = std::min(options.max_N, options.K.value_or(options.max_N));
  if (options.basis == Basis::boundary) largest = std::min(largest, largest_dense_N);
  largest = std::max<Index>(largest, 1);

  const auto N_of = [&](Index doublings) { return std::min(first_N << doublings, largest); };
  KeptSolve kept(comm_, "the search for N", KeptSolve::Namesakes::differ);
  // The defect at each N so far. An earlier run's solution is solved again only if none beats it.
  std::vector<double> defects = kept.earlier().value_or(KeptState()).numbers;
  if (!defects.empty()) kept.resume();
  std::optional<LaurentSolution> found;
  const auto best = [&]() -> LaurentSolution& {
    if (!found)
      found = solve_at(problem, trial, N_of(std::ranges::min_element(defects) - defects.begin()), seconds);
    return *found;
  };
  std::string reason;
  bool can_gain_no_more = false;
  while (reason.empty()) {
    const Index N = N_of(std::ssize(defects));
    if (!defects.empty() && kept.is_due(true)) kept.keep({defects});
    try {
      LaurentSolution solved = solve_at(problem, trial, N, seconds);
      const Report& report = solved.report;
      const bool is_best = defects.empty() || report.defect < std::ranges::min(defects);
      defects.push_back(report.defect);
      if (!report.ok) reason = fmt::format("at N = {}, {}", N, report.message);
      if (is_best) found = std::move(solved);
    } catch (const OutOfMemory& shortage) {
      if (defects.empty()) throw;
      best().report.ran_out_of_memory = true;
      reason = fmt::format("the memory limit is reached: {}", shortage.what());
    }
    if (!reason.empty() || defects.back() <= options.tolerance) break;
    if (defects.back() <= problem.domain->quality().error)
      reason = "the geometry is no more accurate than that";
    const bool is_idle = N >= patient_N && defects.size() > 1 && defects.back() < rounding_plateau &&
                         defects.back() > defects.end()[-2] / least_gain_of_three_doublings;
    if (has_stalled(defects, N) || (has_fallback && is_idle))
      reason = stall_reason(best().report.defect, N, estimate_for(problem, best(), seconds).relative);
    can_gain_no_more = !reason.empty();
    if (N >= least_N_to_give_up &&
        is_too_crowded(*problem.domain, defects.back(), options.tolerance, largest)) {
      reason = fmt::format("no N up to {} can reach it", largest);
    }
    if (N == largest) reason = fmt::format("N cannot grow beyond {}", N);
  }
  if (reason.empty()) found = sharpen(problem, trial, std::move(best()), largest, seconds);
  LaurentSolution solved =
      options.singular_values ? solve_at(problem, options, best().report.N, seconds) : std::move(best());
  if (!reason.empty()) {
    solved.report.ok = false;
    solved.report.message = fmt::format("defect {:.1e} at N = {} misses the tolerance {:g}: {}",
                                        solved.report.defect, solved.report.N, options.tolerance, reason);
    if (can_gain_no_more && solved.report.defect <= highest_rounding_level && options.forgives_rounding())
      accept_at_rounding_level(solved.report);
  }
  return solved;
}

void ConformalSolver::add_capacitances(const Problem& problem, Options options, Report& report,
                                       Timings& seconds) {
  Quantities& found = report.quantities;
  for (const Side side : both_sides) {
    if (problem.on(side).condition == Condition::dirichlet) found.electrodes.push_back(name_of(side));
  }
  const double capacity = -two_pi / std::log(problem.domain->r());
  if (found.electrodes.size() == 2) {
    found.capacitances = {capacity, -capacity, -capacity, capacity};
    found.errors.capacitances.assign(4, found.errors.capacity);
  }
  if (found.electrodes.size() != 1) return;
  const bool is_outer = problem.outer.condition == Condition::dirichlet;
  Problem charged{problem.domain, problem.outer, problem.inner};
  charged.outer.data = is_outer ? 1.0 : 0.0;
  charged.inner.data = is_outer ? 0.0 : 1.0;
  options.singular_values = options.spectrum = false;
  const LaurentSolution solved = options.N ? solve_at(charged, options, *options.N, seconds)
                                           : search_for_N(charged, options, false, seconds);
  const Report& other = solved.report;
  found.errors.capacitances = {2 * capacity * estimate_for(charged, solved, seconds).absolute};
  found.capacitances = {is_outer ? other.flux : -other.flux};
  if (!other.ok)
    report.warnings.push_back(
        fmt::format("the capacitance comes from a solve whose defect is {:.1e}", other.defect));
}

LaurentSolution ConformalSolver::solve(const Problem& problem, const Options& options, bool has_fallback) {
  double level = 0;
  comm_.agree([&] { level = high_level_of(problem); });
  if (level = comm_.from_rank(level); level != 0) {
    LaurentSolution solved = solve(lowered(problem, level), options, has_fallback);
    raise(problem, level, solved);
    return solved;
  }
  const Options resolved = resolve_options(options);
  if (resolved.digits) {
    return solve_to_digits_by_tolerance(
        resolved, [&](const Options& finer) { return solve(problem, finer, has_fallback); },
        [&](LaurentSolution& solved) {
          Report& report = solved.report;
          const Quantities& found = report.quantities;
          WorstAnswer worst = worst_quantity(found, {&report.flux, 1}, found.errors.fluxes,
                                             {report.error_estimate, std::sqrt(found.energy), 1});
          worst.error = comm_.from_rank(worst.error);
          return std::pair(&report, worst);
        });
  }
  Timings seconds;
  resonance_.reset();
  LaurentSolution solved = resolved.N ? solve_at(problem, resolved, *resolved.N, seconds)
                                      : search_for_N(problem, resolved, has_fallback, seconds);
  const ErrorEstimate estimate = estimate_for(problem, solved, seconds);
  Report& report = solved.report;
  {
    const Stage stage("Checking", seconds.checking);
    report.quantities = measure_quantities(*problem.domain, solved, estimate.absolute);
  }
  if (resolved.capacitance) add_capacitances(problem, resolved, report, seconds);
  report.seconds = seconds;
  if (report.ok && !std::isfinite(report.residual)) {
    report.ok = false;
    report.message = "the solution is not finite";
  }

  std::vector<std::string> causes;
  if (!report.ok || report.defect > defect_worth_explaining) {
    comm_.agree([&] {
      const std::array<CurveCondition, 2> curves = CurveCondition::of(problem, resolved.basis);
      causes = {find_singularity(*problem.domain, curves[solved.misfit.side], solved.misfit.phi, report.N),
                geometric_limit(*problem.domain, solved)};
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
  judge_by_estimate(estimate, resolved, report);
  warn_of_useless_estimates(estimate.absolute / estimate.relative, 1, {&report.flux, 1}, resolved, report);
  for (const std::string& note : problem.domain->quality().notes) report.warnings.push_back(note);
  return solved;
}

}  // namespace szego
