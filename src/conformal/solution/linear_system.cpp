#include "conformal/solution/linear_system.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <span>
#include <utility>

#include "base/least_squares/singular_values.hpp"
#include "conformal/precondition/first_guess.hpp"

namespace szego {
namespace {

// Below this N a guess saves no time worth having, and the history shows LSQR at work. A weak Robin
// condition needs one at any N: without the weight, its large constant stays apart from the other modes.
constexpr Index least_N_for_guess = 2048;
constexpr Index well_conditioned_iterations = 2000;
constexpr Index ill_conditioned_iterations = 20000;
// These three are in units of the rounding error. Between the last two a guess is only polished.
constexpr double tolerance_of_guess = 32;
constexpr double least_drift = 8;
constexpr double most_drift_of_guess = 400;
// A residual above this is the discretisation's, and no drift.
constexpr double most_drift = 1e-12;

/// Isolated singular values live in the low modes, and the ends of the continuous spectrum at every scale, so
/// each octave of modes gets the same weight.
Vector lanczos_start(const SystemIndex& index) {
  Vector start = make_vector(index.comm(), index.columns());
  write_vector(start, [&](std::span<double> values) {
    const Index first = index.first_column(index.column_modes().first);
    for (Index j = 0; j < std::ssize(values); ++j) {
      values[j] = scattered(first + j) / std::sqrt(static_cast<double>(first + j + 8));
    }
  });
  return start;
}

bool has_weak_grip(const Completion& completion) {
  return completion.has_robin() &&
         std::ranges::all_of(completion.curves(), &CurveCondition::is_nearly_neumann);
}

}  // namespace

LinearSystem::LinearSystem(Discretisation discretisation, const Options& options, GeometrySeries& geometry,
                           bool on_finest_grid, Timings& seconds)
    : options_(options),
      geometry_(geometry),
      sizes_(discretisation.sizes),
      index_(std::move(discretisation.index)),
      completion_(geometry.domain(), discretisation.curves, std::move(discretisation.robin), options.basis,
                  index_),
      known_{BoundaryValues(index_.layout)} {
  const Domain& domain = geometry.domain();
  std::unique_ptr<RowKernels> kernels;
  if (options.operator_kind == Operator::assembled) {
    const Stage stage("Set-up", seconds.setup);
    kernels = options.basis == Basis::conformal
                  ? conformal_kernels(domain.r(), geometry.root_of_derivative(index_.N), index_.K)
                  : boundary_kernels(domain, options.relation, index_.K, index_.N + 1 + sizes_.band);
  }
  {
    const Stage stage("Sampling", seconds.sampling);
    const Index modes =
        options.basis == Basis::boundary ? kernels->modes() : std::max(index_.K, index_.N) + 2 + sizes_.band;
    known_ = sample_data(domain, completion_, options.basis, index_.layout, modes, on_finest_grid);
  }
  const Stage stage("Set-up", seconds.setup);
  relation_ = kernels ? assembled_relation(index_, completion_, *kernels, known_.values)
                      : matrix_free_relation(index_, completion_, domain.r(),
                                             geometry.root_of_derivative(index_.N), known_.values);
  if (options.precondition) static_cast<void>(preconditioner());
}

const Preconditioner& LinearSystem::preconditioner() {
  if (!preconditioner_) {
    std::span<const Series> inverse_weights;
    if (options_.relation == Relation::szego)
      inverse_weights = geometry_.inverse_modulus(options_.basis, index_.N);
    preconditioner_.emplace(index_, completion_, *relation_, geometry_.domain(), options_, inverse_weights);
  }
  return *preconditioner_;
}

LsqrOutcome LinearSystem::minimise(const GlobalRelation& relation, const Preconditioner* right, Vec target,
                                   Unknowns& x, Pass pass) const {
  Matrix preconditioned;
  if (right != nullptr) {
    preconditioned = make_shell(
        index_.comm(), index_.rows(), index_.columns(),
        [&](Vec y, Vec rows) { relation.multiply(right->apply(index_.unpack(y)), rows); },
        [&](Vec rows, Vec y) { index_.pack(right->apply_transpose(relation.multiply_transpose(rows)), y); });
  }
  const bool may_be_nearly_singular =
      has_weak_grip(completion_) ||
      std::ranges::any_of(completion_.curves(), &CurveCondition::has_opposite_signs);
  const bool well_conditioned = right != nullptr && !may_be_nearly_singular &&
                                options_.basis == Basis::conformal && index_.K >= index_.N + sizes_.band;
  // The rows of a tiny hole are small by √r, and must still be met to rounding.
  const double tolerance = (pass == Pass::guess ? tolerance_of_guess : 1) * epsilon *
                           std::min(1.0, 2 * std::sqrt(geometry_.domain().r()));
  const Vector y = make_vector(index_.comm(), index_.columns());
  LsqrOutcome outcome = lsqr(right != nullptr ? preconditioned : relation.matrix(), target, y,
                             {norm(relation.right_hand_side()), relation.magnitude(), tolerance,
                              options_.max_iterations.value_or(well_conditioned ? well_conditioned_iterations
                                                                                : ill_conditioned_iterations),
                              well_conditioned, pass == Pass::polish});
  x.add(right != nullptr ? right->apply(index_.unpack(y)) : index_.unpack(y));
  return outcome;
}

/// The relation holds with weight 1 too. It then splits into 2×2 systems, or on a Robin curve at least needs
/// far fewer iterations. Those count in the report.
Unknowns LinearSystem::guess(Report& report) const {
  const Domain& domain = geometry_.domain();
  if (!completion_.has_robin()) return first_guess(index_, completion_, domain.r(), known_.values);
  const Trace one(Series::constant(index_.layout, 1), Series(index_.layout));
  const auto unweighted = matrix_free_relation(index_, completion_, domain.r(), {one, one}, known_.values);
  const Preconditioner right(index_, completion_, *unweighted, domain, options_, {});
  Unknowns x(index_.layout);
  const LsqrOutcome outcome = minimise(*unweighted, &right, unweighted->right_hand_side(), x, Pass::guess);
  report.iterations = report.iterations_guess = outcome.iterations;
  if (!outcome.history.empty()) report.history.assign(outcome.history.begin(), outcome.history.end() - 1);
  return x;
}

double LinearSystem::residual_of(const Unknowns& x, Vec residual) const {
  relation_->multiply(x, residual);
  check(VecAYPX(residual, -1, relation_->right_hand_side()));
  return norm(residual);
}

Unknowns LinearSystem::solve(Report& report) {
  const bool guessed = options_.basis == Basis::conformal &&
                       options_.guess.value_or(options_.precondition &&
                                               (index_.N >= least_N_for_guess || has_weak_grip(completion_)));
  Unknowns x = guessed ? guess(report) : Unknowns(index_.layout);
  const Vector residual = make_vector(index_.comm(), index_.rows());
  const double guess_misfit = guessed ? residual_of(x, residual) : infinity;
  const double reference = norm(relation_->right_hand_side());
  const auto improve = [&](Vec target, Pass pass) {
    const LsqrOutcome outcome =
        minimise(*relation_, options_.precondition ? &preconditioner() : nullptr, target, x, pass);
    report.ok = outcome.failure.empty();
    report.message = outcome.failure;
    report.iterations += outcome.iterations;
    report.history.insert(report.history.end(), outcome.history.begin(), outcome.history.end());
    report.residual = reference > 0 ? residual_of(x, residual) / reference : 0;
  };
  const double rounding = epsilon * std::max(1.0, relation_->magnitude() / reference);
  const auto needs_polish = [&](double misfit) {
    return options_.precondition && misfit > least_drift * rounding && misfit < most_drift;
  };
  // A Robin guess comes from LSQR too, and has the same drift.
  const bool polishes_guess = completion_.has_robin() && needs_polish(guess_misfit / reference) &&
                              guess_misfit < most_drift_of_guess * rounding * reference;
  improve(guessed ? residual : relation_->right_hand_side(), polishes_guess ? Pass::polish : Pass::main);
  // LSQR's recurrence drifts from the true residual by rounding, which one restart takes back.
  if (report.ok && needs_polish(report.residual) && report.residual > 2 * report.history.back()) {
    report.history.pop_back();
    improve(residual, Pass::polish);
  }
  return x;
}

SingularValues LinearSystem::singular_values() {
  if (!uses_dense_svd(sizes_, options_)) {
    const Vector start = lanczos_start(index_);
    const Vector boosted = make_vector(index_.comm(), index_.columns());
    // P·Pᵀ is nearly (AᵀA)⁻¹, so these are steps of inverse iteration.
    Unknowns x = index_.unpack(start);
    for (int step = 0; step < 2; ++step)
      x = preconditioner().apply(preconditioner().apply_transpose(std::move(x)));
    index_.pack(x, boosted);
    return extreme_singular_values(relation_->matrix(), start, boosted);
  }
  if (options_.operator_kind == Operator::assembled)
    return dense_singular_values(relation_->matrix(), options_.spectrum);
  const auto kernels =
      conformal_kernels(geometry_.domain().r(), geometry_.root_of_derivative(index_.N), index_.K);
  return dense_singular_values(assembled_relation(index_, completion_, *kernels, known_.values)->matrix(),
                               options_.spectrum);
}

}  // namespace szego
