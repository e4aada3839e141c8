#include "panels/solution/panel_system.hpp"

#include <algorithm>
#include <cmath>

#include "least_squares/lsqr.hpp"
#include "least_squares/singular_values.hpp"
#include "panels/relation/assembled.hpp"
#include "panels/solution/heuristics.hpp"
#include "panels/solution/panel_cost.hpp"

namespace szego {

PanelSystem::PanelSystem(PanelRelation& relation, const Options& options)
    : relation_(relation),
      options_(options),
      matrix_(options.operator_kind == Operator::assembled ? assemble(relation) : as_shell(relation)),
      preconditioner_(relation, options.precondition) {}

Vector PanelSystem::residual_of(std::span<const double> y) const {
  Vector residual = make_vector(relation_.comm(), relation_.rows());
  write_vector(residual, [&](std::span<double> rows) { relation_.multiply(y, true, rows, Precision::full); });
  check(VecScale(residual, -1));
  return residual;
}

LsqrOutcome PanelSystem::correct(std::span<double> y, Vec residual, const LsqrGoal& goal,
                                 Precision precision) {
  const Vector start = make_vector(relation_.comm(), preconditioner_.rows());
  preconditioner_.multiply_by_S(residual, start, false);
  const Vector z = make_vector(relation_.comm(), preconditioner_.columns());
  Matrix cheaper;
  if (precision == Precision::low) {
    relation_.prepare_low_precision();
    cheaper = as_shell(relation_, precision);
  }
  LsqrOutcome outcome =
      lsqr(preconditioner_.around(precision == Precision::low ? cheaper : matrix_), start, z, goal);
  const Vector correction = make_vector(relation_.comm(), relation_.columns());
  preconditioner_.multiply_by_P(z, correction, false);
  std::vector<double> whole(y.size());
  read_vector(correction, [&](std::span<const double> own) { relation_.gather_columns(own, whole); });
  for (std::size_t j = 0; j < y.size(); ++j) y[j] += whole[j];
  return outcome;
}

double PanelSystem::least_share(bool patient) const {
  const Border& border = *relation_.mesh().border;
  if (border.may_be_nearly_singular()) return heuristics::share_near_singularity;
  // A gap that the preconditioner has whitened still hides its flux behind one small singular value.
  const double gap = preconditioner_.narrowest_gap();
  if (patient || (gap < infinity && border.is_plain())) return heuristics::patient_share;
  const double share = std::min(heuristics::hasty_share, heuristics::share_of_gap * gap);
  return std::max(heuristics::patient_share, border.frame.kind == Frame::horizon
                                                 ? std::min(share, heuristics::share_with_horizon)
                                                 : share);
}

void PanelSystem::solve(std::span<double> y, double accuracy, bool patient, Report& report) {
  const double share = least_share(patient);
  const Vector b = residual_of(std::vector<double>(y.size()));
  const Vector scaled = make_vector(relation_.comm(), preconditioner_.rows());
  preconditioner_.multiply_by_S(b, scaled, false);
  const double reference = norm(scaled);
  Vector residual = residual_of(y);
  // Iterative refinement: only the residual needs every digit, while a correction comes from sums of low
  // precision.
  bool is_low =
      share >= heuristics::least_share_in_low_precision && options_.operator_kind != Operator::assembled;
  Index iterations_left = options_.max_iterations.value_or(heuristics::default_iterations);
  for (bool goes_on = true; goes_on;) {
    preconditioner_.multiply_by_S(residual, scaled, false);
    const double trusted = is_low ? heuristics::gain_of_low_precision * norm(scaled) : 0;
    goes_on = false;
    const auto is_done = [&](double left, double gradient, double small) {
      if (left <= small || gradient <= share * left) return true;
      return goes_on = left <= trusted;
    };
    const LsqrOutcome outcome =
        correct(y, residual, {reference, 0, accuracy, iterations_left, false, false, is_done},
                is_low ? Precision::low : Precision::full);
    residual = residual_of(y);
    iterations_left = std::max<Index>(iterations_left - outcome.iterations, 1);
    report.ok = outcome.failure.empty();
    report.message = outcome.failure;
    report.iterations += outcome.iterations;
    if (!report.history.empty()) report.history.pop_back();
    report.history.insert(report.history.end(), outcome.history.begin(), outcome.history.end());
    // Where those sums have misled LSQR, the exact ones take over.
    preconditioner_.multiply_by_S(residual, scaled, false);
    if (is_low && report.ok &&
        norm(scaled) > 2 * reference * std::max(report.history.back(), heuristics::rounding_of_residual)) {
      is_low = false;
      goes_on = true;
    }
  }
  report.residual = reference > 0 ? norm(residual) / norm(b) : 0;
}

SingularValues PanelSystem::singular_values() const {
  if (uses_dense_svd(relation_.mesh().node_count(), options_)) {
    if (options_.operator_kind == Operator::assembled)
      return dense_singular_values(matrix_, options_.spectrum);
    return dense_singular_values(assemble(relation_), options_.spectrum);
  }
  const Vector start = make_vector(relation_.comm(), relation_.columns());
  write_vector(start, [&](std::span<double> own) {
    for (Index j = 0; j < std::ssize(own); ++j) own[j] = scattered(relation_.panels().first * order + j);
  });
  return extreme_singular_values(matrix_, start, start);
}

}  // namespace szego
