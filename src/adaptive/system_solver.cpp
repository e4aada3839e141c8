// Minimises ‖S(b − A y)‖ with y = P z, by Paige and Saunders's LSQR on S A P. S and P are the
// preconditioner's. Each run finds a correction from the present residual, so only that residual needs
// sums of full precision. A first guess comes from GMRES on the square system B A y = B b, where B is Aᵀ
// without its sums.

#include "adaptive/system_solver.hpp"

#include <algorithm>
#include <functional>
#include <span>
#include <utility>

#include "adaptive/heuristics.hpp"
#include "adaptive/panel_cost.hpp"
#include "base/least_squares/gmres.hpp"
#include "base/least_squares/singular_values.hpp"

namespace szego {

namespace {

void record(std::span<const double> history, double factor, Report& report) {
  report.iterations += std::ssize(history) - 1;
  if (!report.history.empty()) report.history.pop_back();
  for (const double residual : history) report.history.push_back(factor * residual);
}

}  // namespace

SystemSolver::SystemSolver(System& system, const SystemTraits& traits, MeshOperators& operators,
                           const Options& options, std::vector<double> y)
    : system_(system),
      traits_(traits),
      operators_(operators),
      options_(options),
      matrix_(options.operator_kind == Operator::assembled ? system.assembled() : system.as_shell()),
      cheaper_(options.operator_kind == Operator::assembled ? Matrix() : system.as_shell(Precision::low)),
      preconditioner_(system, options.precondition ? &operators.factors(system) : nullptr),
      y_(std::move(y)),
      residual_(make_vector(system.comm(), system.rows())) {
  const bool has_start = system.comm().any(std::ranges::any_of(y_, [](double entry) { return entry != 0; }));
  // Of b itself only the size is needed. Across a narrow gap it is a small difference.
  const bool is_rough = has_start && !operators.is_factorised() && operators.narrowest_gap() == infinity;
  write_vector(residual_, [&](std::span<double> rows) {
    system.find_residual(std::vector<double>(y_.size()), rows, is_rough ? Precision::low : Precision::full);
  });
  size_of_data_ = norm(residual_);
  reference_ = size_of(residual_);
  if (has_start) move_by(nullptr);
}

double SystemSolver::size_of(Vec rows) const {
  const Vector scaled = make_vector(system_.comm(), preconditioner_.rows());
  preconditioner_.multiply_by_S(rows, scaled, false);
  return norm(scaled);
}

void SystemSolver::move_by(Vec correction) {
  if (correction != nullptr)
    read_vector(correction, [&](std::span<const double> own) {
      std::ranges::transform(y_, own, y_.begin(), std::plus());
    });
  write_vector(residual_, [&](std::span<double> rows) { system_.find_residual(y_, rows, Precision::full); });
}

bool SystemSolver::correct_by_gmres(double gain, Index& iterations_left, Report& report) {
  const Comm& comm = system_.comm();
  const LinearMap to_square = preconditioner_.to_second_kind();
  const Vector rows = make_vector(comm, system_.rows());
  const LinearMap multiply = [&](Vec in, Vec out) {
    check(MatMult(matrix(Precision::low), in, rows));
    to_square(rows, out);
  };
  const Matrix square = make_shell(comm, system_.columns(), system_.columns(), multiply, {});
  const Vector right = make_vector(comm, system_.columns());
  const Vector correction = make_vector(comm, system_.columns());

  const double was = size_of(residual_);
  to_square(residual_, right);
  const GmresOutcome outcome = gmres(
      square, right, correction,
      {was / reference_, gain, iterations_left,
       operators_.stronger() ? heuristics::most_guesses_per_digit : heuristics::most_guesses_without_factors,
       longest_guess_});
  iterations_left = std::max<Index>(iterations_left - std::ssize(outcome.history), 1);
  record(outcome.history, was / reference_, report);
  report.iterations_guess += std::ssize(outcome.history) - 1;
  if (!outcome.converged) return false;
  longest_guess_ = std::max(longest_guess_, std::ssize(outcome.history) - 1);

  const std::vector<double> before = y_;
  move_by(correction);
  const double left = size_of(residual_);
  if (!(left < heuristics::floor_of_guess * was)) {
    y_ = before;
    move_by(nullptr);
    return false;
  }
  roughness_of_guess_ = heuristics::roughness_of_low_precision * was / reference_;
  report.history.back() = left / reference_;
  return true;
}

double SystemSolver::size_for_guess() const {
  const Vector square = make_vector(system_.comm(), system_.columns());
  preconditioner_.to_second_kind()(residual_, square);
  return norm(square);
}

bool SystemSolver::guess(double accuracy, bool is_thorough, Report& report) {
  Index iterations_left = options_.max_iterations.value_or(heuristics::default_iterations);
  const auto size_left = [&] { return is_thorough ? size_for_guess() : size_of(residual_); };
  const double at_start = size_of(residual_);
  double left = size_left();
  for (const double goal = at_start > 0 ? accuracy * reference_ * (left / at_start) : 0; left > goal;) {
    const double gain = std::max(heuristics::gain_of_low_precision, goal / left / 2);
    if (!correct_by_gmres(gain, iterations_left, report)) return false;
    // Only rounding keeps the square equation's residual from falling.
    const double least_fall = is_thorough ? 0.5 : std::min(heuristics::floor_of_guess * gain, 0.5);
    if (const double was = std::exchange(left, size_left()); left > least_fall * was) break;
  }
  report.ok = true;
  return true;
}

LsqrOutcome SystemSolver::correct(const LsqrGoal& goal, Precision precision) {
  const Vector start = make_vector(system_.comm(), preconditioner_.rows());
  preconditioner_.multiply_by_S(residual_, start, false);
  const Vector z = make_vector(system_.comm(), preconditioner_.columns());
  LsqrOutcome outcome = lsqr(preconditioner_.around(matrix(precision)), start, z, goal);
  const Vector correction = make_vector(system_.comm(), system_.columns());
  preconditioner_.multiply_by_P(z, correction, false);
  move_by(correction);
  return outcome;
}

double SystemSolver::least_share(Patience patience) const {
  const Layout& layout = *system_.part().mesh.layout;
  if (patience == Patience::none) return infinity;
  if (traits_.may_be_nearly_singular) return heuristics::share_near_singularity;
  if (patience == Patience::much) return heuristics::patient_share;
  if (operators_.is_factorised())
    return operators_.has_fine_factors() ? heuristics::share_with_factors
                                         : heuristics::least_share_in_low_precision;
  // A gap that the preconditioner has whitened still hides its flux behind one small singular value.
  const double gap = operators_.narrowest_gap();
  if (gap < infinity && layout.is_plain()) return heuristics::patient_share;
  const double share = std::min(heuristics::hasty_share, heuristics::share_of_gap * gap);
  return std::max(heuristics::patient_share, layout.frame.kind == Frame::horizon
                                                 ? std::min(share, heuristics::share_with_horizon)
                                                 : share);
}

bool SystemSolver::solve(double accuracy, Patience patience, Report& report) {
  const double share = least_share(patience);
  // Iterative refinement: only the residual needs every digit, while a correction comes from sums of low
  // precision.
  bool is_low =
      share >= heuristics::least_share_in_low_precision && options_.operator_kind != Operator::assembled;
  Index iterations_left = options_.max_iterations.value_or(heuristics::default_iterations);
  Index steps_left = operators_.most_iterations();
  const bool may_give_up = operators_.stronger().has_value();
  bool gives_up = false;
  for (bool goes_on = true; goes_on && !gives_up;) {
    const double trusted = is_low ? heuristics::gain_of_low_precision * size_of(residual_) : 0;
    goes_on = false;
    const auto is_done = [&](double left, double gradient, double small) {
      if (left <= small || share == infinity || gradient <= share * left) return true;
      gives_up = may_give_up && --steps_left <= 0;
      goes_on = left <= trusted;
      return goes_on || gives_up;
    };
    const LsqrOutcome outcome = correct({reference_, 0, accuracy, iterations_left, false, false, is_done},
                                        is_low ? Precision::low : Precision::full);
    iterations_left = std::max<Index>(iterations_left - outcome.iterations, 1);
    report.ok = outcome.failure.empty();
    report.message = outcome.failure;
    record(outcome.history, 1, report);
    // Where those sums have misled LSQR, the exact ones take over.
    if (is_low && report.ok &&
        size_of(residual_) >
            2 * reference_ * std::max(report.history.back(), heuristics::rounding_of_residual)) {
      is_low = false;
      goes_on = true;
    }
  }
  report.residual = reference_ > 0 ? norm(residual_) / size_of_data_ : 0;
  return !gives_up;
}

SingularValues SystemSolver::singular_values() const {
  if (uses_dense_svd(order * system_.part().whole_size(), options_)) {
    if (options_.operator_kind == Operator::assembled)
      return dense_singular_values(matrix_, options_.spectrum);
    return dense_singular_values(system_.assembled(), options_.spectrum);
  }
  const Vector start = make_vector(system_.comm(), system_.columns());
  write_vector(start, [&](std::span<double> own) {
    const MeshPart& part = system_.part();
    const Index each = system_.unknowns_on_panel();
    const Index on_panels = system_.own_columns_of_panels();
    for (Index j = 0; j < std::ssize(own); ++j)
      own[j] = scattered(j < on_panels ? part.numbers[part.own[j / each]] * each + j % each
                                       : part.whole_size() * each + j - on_panels);
  });
  return extreme_singular_values(matrix_, start, start);
}

}  // namespace szego
