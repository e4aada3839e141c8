// Minimises ‖S(b − A y)‖ with y = P z, by Paige and Saunders's LSQR on S A P. S and P are the
// preconditioner's. Each run finds a correction from the present residual, so only that residual needs
// sums of full precision. A first guess comes from GMRES on the square system B A y = B b, where B is Aᵀ
// without its sums. Several loads are stacked into one such system, and share each pass of the sums.

#include "adaptive/system_solver.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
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
                           const Options& options, std::vector<double> y, Report& report,
                           std::function<void()> after_run)
    : system_(system),
      traits_(traits),
      operators_(operators),
      options_(options),
      report_(report),
      after_run_(std::move(after_run)),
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
  if (has_start) move_by({});
}

double SystemSolver::size_of(Vec rows) const {
  const Vector scaled = make_vector(system_.comm(), preconditioner_.rows());
  preconditioner_.multiply_by_S(rows, scaled, false);
  return norm(scaled);
}

void SystemSolver::move_by(std::span<const double> correction) {
  for (std::size_t j = 0; j < correction.size(); ++j) y_[j] += correction[j];
  write_vector(residual_, [&](std::span<double> rows) { system_.find_residual(y_, rows, Precision::full); });
}

Vector SystemSolver::residual_of_guess() const {
  Vector square = make_vector(system_.comm(), system_.columns());
  on_entries([&](auto rows, auto y) { preconditioner_.multiply_by_B(rows, y); })(residual_, square);
  return square;
}

bool SystemSolver::try_correction(std::span<const double> correction) {
  const double was = size_of(residual_);
  std::vector<double> before = y_;
  move_by(correction);
  const double left = size_of(residual_);
  if (!(left < heuristics::floor_of_guess * was)) {
    y_ = std::move(before);
    move_by({});
    return false;
  }
  roughness_of_guess_ = heuristics::roughness_of_low_precision * was / reference_;
  report_.history.back() = left / reference_;
  return true;
}

bool SystemSolver::correct_by_gmres(std::span<const Guess> guesses, Index& iterations_left) {
  const SystemSolver& first = *guesses[0].load;
  const Comm& comm = first.system_.comm();
  // Each load is weighed so that the residual that it is allowed has the size 1.
  struct Part {
    Index first, size;
    double weight;
    std::vector<double> rows;
  };
  std::vector<Part> parts;
  std::vector<double> stacked;
  Index columns = 0;
  double squares = 0;
  for (const Guess& guess : guesses) {
    const Vector right = guess.load->residual_of_guess();
    const double allowed = guess.gain * norm(right);
    const System& system = guess.load->system_;
    parts.push_back({std::ssize(stacked), system.columns().local, allowed > 0 ? 1 / allowed : 1,
                     std::vector<double>(system.rows().local)});
    read_vector(right, [&](std::span<const double> own) {
      for (const double entry : own) stacked.push_back(parts.back().weight * entry);
    });
    columns += system.columns().global;
    squares += 1 / squared(guess.gain);
  }
  const auto multiply = [&](std::span<const double> in, std::span<double> out) {
    std::vector<System::Product> products;
    for (std::size_t k = 0; k < parts.size(); ++k)
      products.push_back(
          {&guesses[k].load->system_, in.subspan(parts[k].first, parts[k].size), parts[k].rows});
    first.system_.multiply_block(products, Precision::low);
    for (std::size_t k = 0; k < parts.size(); ++k)
      guesses[k].load->preconditioner_.multiply_by_B(parts[k].rows,
                                                     out.subspan(parts[k].first, parts[k].size));
  };
  const Extent extent{std::ssize(stacked), columns};
  const Vector right = make_vector(comm, extent);
  const Vector correction = make_vector(comm, extent);
  write_vector(right, [&](std::span<double> own) { std::ranges::copy(stacked, own.begin()); });
  const GmresOutcome outcome =
      gmres(make_shell(comm, extent, extent, on_entries(multiply), {}), right, correction,
            {first.size_of(first.residual_) / first.reference_,
             std::sqrt(static_cast<double>(parts.size()) / squares), iterations_left,
             first.operators_.stronger() ? heuristics::most_guesses_per_digit
                                         : heuristics::most_guesses_without_factors,
             first.longest_guess_});
  iterations_left = std::max<Index>(iterations_left - std::ssize(outcome.history), 1);
  read_vector(correction, [&](std::span<const double> own) { std::ranges::copy(own, stacked.begin()); });
  bool has_helped = outcome.converged;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    SystemSolver& load = *guesses[k].load;
    record(outcome.history, load.size_of(load.residual_) / load.reference_, load.report_);
    load.report_.iterations_guess += std::ssize(outcome.history) - 1;
    if (!outcome.converged) continue;
    load.longest_guess_ = std::max(load.longest_guess_, std::ssize(outcome.history) - 1);
    const std::span<double> own = std::span(stacked).subspan(parts[k].first, parts[k].size);
    for (double& entry : own) entry /= parts[k].weight;
    if (!load.try_correction(own)) has_helped = false;
    load.after_run_();
  }
  return has_helped;
}

bool SystemSolver::guess(std::span<SystemSolver* const> loads, double accuracy, bool is_thorough) {
  Index iterations_left = loads[0]->options_.max_iterations.value_or(heuristics::default_iterations);
  const auto size_left = [&](const SystemSolver& load) {
    return is_thorough ? norm(load.residual_of_guess()) : load.size_of(load.residual_);
  };
  std::vector<Guess> guesses;
  for (SystemSolver* load : loads) {
    const double at_start = load->size_of(load->residual_);
    const double left = size_left(*load);
    const double goal = at_start > 0 ? accuracy * load->reference_ * (left / at_start) : 0;
    if (left > goal) guesses.push_back({load, left, goal});
  }
  while (!guesses.empty()) {
    for (Guess& guess : guesses)
      guess.gain = std::max(heuristics::gain_of_low_precision, guess.goal / guess.left / 2);
    if (!correct_by_gmres(guesses, iterations_left)) return false;
    for (Guess guess : std::exchange(guesses, {})) {
      // Only rounding keeps the square equation's residual from falling.
      const double least_fall = is_thorough ? 0.5 : std::min(heuristics::floor_of_guess * guess.gain, 0.5);
      const double was = std::exchange(guess.left, size_left(*guess.load));
      if (guess.left > guess.goal && guess.left <= least_fall * was) guesses.push_back(guess);
    }
  }
  for (SystemSolver* load : loads) load->report_.ok = true;
  return true;
}

LsqrOutcome SystemSolver::correct(const LsqrGoal& goal, Precision precision) {
  const Vector start = make_vector(system_.comm(), preconditioner_.rows());
  preconditioner_.multiply_by_S(residual_, start, false);
  const Vector z = make_vector(system_.comm(), preconditioner_.columns());
  LsqrOutcome outcome = lsqr(preconditioner_.around(matrix(precision)), start, z, goal);
  const Vector correction = make_vector(system_.comm(), system_.columns());
  preconditioner_.multiply_by_P(z, correction, false);
  read_vector(correction, [&](std::span<const double> own) { move_by(own); });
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

bool SystemSolver::solve(double accuracy, Patience patience) {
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
    report_.ok = outcome.failure.empty();
    report_.message = outcome.failure;
    record(outcome.history, 1, report_);
    if (report_.ok) after_run_();
    // Where those sums have misled LSQR, the exact ones take over.
    if (is_low && report_.ok &&
        size_of(residual_) >
            2 * reference_ * std::max(report_.history.back(), heuristics::rounding_of_residual)) {
      is_low = false;
      goes_on = true;
    }
  }
  report_.residual = reference_ > 0 ? norm(residual_) / size_of_data_ : 0;
  return !gives_up;
}

SingularValues SystemSolver::singular_values() const {
  if (uses_dense_svd(order * system_.part().whole_size, options_)) {
    if (options_.operator_kind == Operator::assembled)
      return dense_singular_values(matrix_, options_.spectrum);
    return dense_singular_values(system_.assembled(), options_.spectrum);
  }
  const Vector start = make_vector(system_.comm(), system_.columns());
  const std::vector<Index> numbers = system_.part().numbers();
  write_vector(start, [&](std::span<double> own) {
    const MeshPart& part = system_.part();
    const Index each = system_.unknowns_on_panel();
    const Index on_panels = system_.own_columns_of_panels();
    for (Index j = 0; j < std::ssize(own); ++j)
      own[j] = scattered(j < on_panels ? numbers[j / each] * each + j % each
                                       : part.whole_size * each + system_.own_scalars()[j - on_panels]);
  });
  return extreme_singular_values(matrix_, start, start);
}

}  // namespace szego
