// A quasi-static line. With C the signals' capacitance matrix, and C₀ the same in a vacuum,
//
//     L = μ₀ε₀·C₀⁻¹,    Z = (L C)^(−1/2)·L.
//
// Each column of C and C₀ is the fluxes of one load, with u = 1 on one signal.

#include "equations/laplace/questions/impedance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <string>
#include <utility>

#include "base/numerics/dense.hpp"
#include "base/text/strings.hpp"
#include "equations/laplace/quantities/responses.hpp"
#include "equations/laplace/solution/sensitivity.hpp"

namespace szego {
namespace {

const Column impedance_column("impedance", "characteristic impedance of the line, in ohms", {.rank = 1});
const Column effective_permittivity_column("effective_permittivity",
                                           "capacitance of the line over that in a vacuum", {.rank = 2});
const Column impedance_differential_column("impedance_differential", "twice impedance_odd", {.rank = 1});
const Column impedance_odd_column("impedance_odd",
                                  "impedance of each signal of the pair under opposite currents, in ohms",
                                  {.rank = 2});
const Column impedance_even_column("impedance_even",
                                   "impedance of each signal of the pair under equal currents, in ohms",
                                   {.rank = 3});
const Column capacitance_per_length_column("capacitance_per_length", "capacitance of the line, in F/m");
const Column inductance_per_length_column("inductance_per_length", "inductance of the line, in H/m");
const Column capacitance_per_length_columns("capacitance_per_length_",
                                            "entry of the signals' capacitance matrix, in F/m",
                                            {.rank = 1, .is_diagonal = true});
const Column inductance_per_length_columns("inductance_per_length_",
                                           "entry of the signals' inductance matrix, in H/m");

// CODATA 2022. Its own uncertainty of 1.6e-10 is in no error estimate.
constexpr double vacuum_permittivity = 8.8541878188e-12;
constexpr double speed_of_light = 299792458;
constexpr double vacuum_impedance = 1 / (vacuum_permittivity * speed_of_light);
constexpr double vacuum_permeability = vacuum_impedance / speed_of_light;
// Two signals whose own capacitances differ by this share are told that they are no mirror images.
constexpr double slight_asymmetry = 1e-6;

[[noreturn]] void refuse_line(const std::string& cause) { throw InputError("solver.impedance", cause); }

/// The voltages on a wall's conducting parts.
std::set<double> voltages_of(const Wall& wall) {
  std::vector<const WallCondition*> conditions{&wall.condition};
  for (const WallPart& part : wall.parts) conditions.push_back(&part.condition);
  std::set<double> voltages;
  for (const WallCondition* given : conditions) {
    const double datum = given->data.constant().value_or(not_a_number);
    if (given->condition == Condition::dirichlet && !std::isnan(datum)) {
      voltages.insert(datum);
    } else if (!(given->condition == Condition::neumann && datum == 0) &&
               !(given->condition == Condition::floating && given->flux == 0)) {
      refuse_line(
          fmt::format("'{}' is neither a conductor nor a plane of symmetry; give it dirichlet data that are "
                      "one number, neumann data 0, or "
                      "let it float without a flux",
                      wall.name));
    }
  }
  if (voltages.size() > 1)
    refuse_line(fmt::format(
        "the parts of '{}' have different voltages; give each conductor a boundary of its own", wall.name));
  return voltages;
}

/// In units of the vacuum's permittivity.
struct Capacitances {
  DenseMatrix values, errors;
};

/// By a load for each signal. `given` may be the solution of the solver's own problem. That is the sum of the
/// loads times the signals' voltages, so it saves the load with the highest.
FluxMatrix fluxes_of_loads(Solver& solver, const std::vector<Index>& signals, const MeshSolution* given,
                           Report& report) {
  const std::vector<Wall>& walls = solver.border().problem->walls;
  const Index count = std::ssize(signals);
  std::vector<double> voltages(count);
  std::ranges::transform(signals, voltages.begin(),
                         [&](Index wall) { return *voltages_of(walls[wall]).begin(); });
  const auto highest = std::ranges::max_element(voltages, {}, [](double volts) { return std::abs(volts); });
  const Index saved = given != nullptr ? highest - voltages.begin() : count;
  const auto column_of = [&](Index load) { return load < saved ? load : load + 1; };

  FluxMatrix matrix;
  std::optional<Sensitivity> sensitivity;
  const auto load_of = [&](Index load) {
    const Index wall = signals[column_of(load)];
    return unit_voltage(
        solver.border(), wall,
        fmt::format("the capacitances of '{}'{}", walls[wall].name, given != nullptr ? "" : " in a vacuum"));
  };
  solver.solve(given != nullptr ? count - 1 : count, load_of, given, report,
               [&](Index load, MeshSolution& solved) {
                 if (!sensitivity) sensitivity = sensitivity_of(solver, solved);
                 estimate_and_sharpen(solver, *sensitivity, further_options(solver.options()), solved);
                 read_fluxes(solved, signals, column_of(load), matrix);
               });
  if (given == nullptr) return matrix;

  read_fluxes(*given, signals, saved, matrix);
  for (Index row = 0; row < count; ++row) {
    double& flux = matrix.fluxes[row * count + saved];
    double& error = matrix.errors[row * count + saved];
    for (Index load = 0; load + 1 < count; ++load) {
      flux -= voltages[column_of(load)] * matrix.fluxes[row * count + column_of(load)];
      error += std::abs(voltages[column_of(load)]) * matrix.errors[row * count + column_of(load)];
    }
    flux /= voltages[saved];
    error /= std::abs(voltages[saved]);
  }
  return matrix;
}

/// The signals' part of a matrix of the `electrodes`.
Capacitances capacitances_of(const FluxMatrix& matrix, const std::vector<Index>& electrodes,
                             const std::vector<Index>& signals, const std::vector<Wall>& walls,
                             bool is_solved) {
  const Index count = std::ssize(signals);
  const auto place = [&](Index k) { return std::ranges::find(electrodes, signals[k]) - electrodes.begin(); };
  Capacitances found{{count, count}, {count, count}};
  for (Index column = 0; column < count; ++column) {
    for (Index row = 0; row < count; ++row) {
      const Index entry = place(row) * std::ssize(electrodes) + place(column);
      found.values(row, column) = matrix.fluxes[entry];
      found.errors(row, column) = matrix.errors[entry];
      if (!std::isfinite(found.values(row, column)))
        refuse_line(
            fmt::format("the capacitance of '{}' is infinite; it touches another conductor, or has no end",
                        walls[signals[row]].name));
    }
    if (is_solved && !(found.values(column, column) > found.errors(column, column)))
      refuse_line(
          fmt::format("no capacitance joins '{}' to another conductor, as far as this tolerance tells",
                      walls[signals[column]].name));
  }
  return found;
}

/// The same line without its dielectrics.
Capacitances in_vacuum(const Solver& filled, const std::vector<Index>& signals, PanelResult& answered) {
  const GeneralProblem& problem = *filled.border().problem;
  const GeneralProblem vacuum{problem.walls, problem.unbounded};
  const Options options = further_options(filled.options());
  Solver solver(filled.comm(), cut_problem(filled.comm(), vacuum, options), options, filled.bytes_per_rank());
  Report& report = answered.result.report;
  FluxMatrix matrix;
  if (options.digits) {
    GoalAnswers answers = solve_to_goal(solver, {Goal::capacitances, signals, signals, false});
    add_seconds(answers.spent.seconds, report);
    report.ran_out_of_memory = report.ran_out_of_memory || answers.spent.ran_out_of_memory;
    if (answered.shortfall.empty()) answered.shortfall = answers.shortfall;
    matrix = std::move(answers.capacitances);
  } else {
    matrix = fluxes_of_loads(solver, signals, nullptr, report);
  }
  return capacitances_of(matrix, signals, signals, problem.walls, report.ok);
}

/// The impedance, the permittivity, C and L.
std::vector<double> figures_of_one(const DenseMatrix& filled, const DenseMatrix& empty) {
  return {vacuum_impedance / std::sqrt(filled(0, 0) * empty(0, 0)), filled(0, 0) / empty(0, 0),
          vacuum_permittivity * filled(0, 0), vacuum_permeability / empty(0, 0)};
}

/// The odd, even and differential impedances, from the matrix (LC)^(−1/2)·L that ends the pair without an
/// echo.
std::vector<double> figures_of_two(const DenseMatrix& filled, const DenseMatrix& empty) {
  const DenseMatrix inductance = inverse(empty);
  DenseMatrix root = inductance * filled;
  const double of_determinant = std::sqrt(root(0, 0) * root(1, 1) - root(0, 1) * root(1, 0));
  const double factor = vacuum_impedance * std::sqrt(root(0, 0) + root(1, 1) + 2 * of_determinant) / 2;
  for (const int j : {0, 1}) root(j, j) += of_determinant;
  const DenseMatrix z = inverse(root) * inductance;
  const double own = factor * (z(0, 0) + z(1, 1));
  const double mutual = factor * (z(0, 1) + z(1, 0));
  return {own - mutual, own + mutual, 2 * (own - mutual)};
}

/// Each figure's error is the sum of what the capacitances' errors do to it.
void add_line_figures(std::array<Capacitances, 2> both, Output& output, WorstAnswer& worst) {
  const Index count = both[0].values.rows();
  const auto figures = [&] {
    return (count == 1 ? figures_of_one : figures_of_two)(both[0].values, both[1].values);
  };
  const std::vector<double> values = figures();
  std::vector<double> errors(values.size());
  std::ranges::transform(values, errors.begin(), [](double value) { return 4 * epsilon * value; });
  for (Capacitances& matrix : both) {
    for (Index entry = 0; entry < count * count; ++entry) {
      const double plain = matrix.values.data()[entry];
      matrix.values.data()[entry] += matrix.errors.data()[entry];
      const std::vector<double> moved = figures();
      for (std::size_t j = 0; j < values.size(); ++j) errors[j] += std::abs(moved[j] - values[j]);
      matrix.values.data()[entry] = plain;
    }
  }
  const std::vector<const Column*> columns =
      count == 1 ? std::vector{&impedance_column, &effective_permittivity_column,
                               &capacitance_per_length_column, &inductance_per_length_column}
                 : std::vector{&impedance_odd_column, &impedance_even_column, &impedance_differential_column};
  for (std::size_t j = 0; j < values.size(); ++j) {
    output.put(*columns[j], values[j], errors[j]);
    worst.include(std::string(columns[j]->name), errors[j], values[j]);
  }
}

void add_line_matrices(const Capacitances& filled, const Capacitances& empty,
                       const std::vector<std::string>& signals, Output& output) {
  const Index count = filled.values.rows();
  const DenseMatrix inductance = inverse(empty.values);
  DenseMatrix sizes = inductance;
  std::transform(sizes.data(), sizes.data() + count * count, sizes.data(),
                 [](double entry) { return std::abs(entry); });
  const auto add = [&](const Column& column, const Column& family, const char* description, double unit,
                       const DenseMatrix& values, const DenseMatrix& errors) {
    Output::Array entries{std::string(column.name), description, {}};
    Output::Array their_errors{entries.name + "_errors", "how far each entry may be off", {}};
    for (Index entry = 0; entry < count * count; ++entry) {
      entries.values.push_back(unit * values(entry / count, entry % count));
      their_errors.values.push_back(unit * errors(entry / count, entry % count));
    }
    if (count > 1) output.put_matrix(family, signals, entries.values, their_errors.values);
    output.arrays.insert(output.arrays.end(), {entries, their_errors});
  };
  add(capacitance_per_length_column, capacitance_per_length_columns,
      "Maxwell's capacitance matrix of the signals in F/m, by rows", vacuum_permittivity, filled.values,
      filled.errors);
  add(inductance_per_length_column, inductance_per_length_columns,
      "the inductance matrix of the signals in H/m, by rows", vacuum_permeability, inductance,
      sizes * empty.errors * sizes);
  output.texts["signals"] = join(signals, "\n");
}

bool is_lopsided(const Capacitances& pair) {
  return std::abs(pair.values(0, 0) - pair.values(1, 1)) >
         slight_asymmetry * pair.values(0, 0) + pair.errors(0, 0) + pair.errors(1, 1);
}

}  // namespace

std::vector<Index> signals_of(const GeneralProblem& problem, const Question& question) {
  const auto is_charged = [](const WallFunction& source) { return source && source.constant() != 0.0; };
  if (problem.far || problem.lattice || is_charged(problem.source) || !question.airfoils.empty())
    refuse_line("a line's field comes from its conductors alone; leave out far, periods, source and kutta");
  for (const Material& region : problem.regions) {
    if (is_charged(region.source) || region.contact_resistance > 0)
      refuse_line(
          fmt::format("'{}' has a source or a contact resistance, and a dielectric has only its permittivity",
                      region.name));
  }
  std::vector<Index> signals;
  bool has_ground = false;
  for (Index wall = 0; wall < std::ssize(problem.walls); ++wall) {
    for (const double voltage : voltages_of(problem.walls[wall])) {
      if (voltage != 0) signals.push_back(wall);
      has_ground = has_ground || voltage == 0;
    }
  }
  if (!has_ground)
    refuse_line("the line has no ground; give the conductor of the return current the dirichlet data 0");
  if (signals.empty()) refuse_line("the line has no signal; give a conductor dirichlet data other than 0");
  return signals;
}

std::optional<PanelResult> answer_impedance(const Comm& comm, const GeneralProblem& problem,
                                            const Question& question, const Options& options,
                                            double bytes_per_rank) {
  const std::vector<Index> signals = signals_of(problem, question);
  Solver solver(comm, cut_problem(comm, problem, options), options, bytes_per_rank);
  const Goal goal{Goal::capacitances, options.capacitance ? electrodes_of(solver.border()) : signals,
                  signals};
  std::optional<GoalAnswers> answers = solve_for_goal(solver, goal);
  if (!answers) return std::nullopt;
  PanelResult answered = measure_solution(solver, *answers);
  if (!options.capacitance) answered.worst = {};
  Report& report = answered.result.report;
  if (answers->capacitances.fluxes.empty())
    answers->capacitances = fluxes_of_loads(solver, signals, &answers->solved.value(), report);
  const Capacitances filled =
      capacitances_of(answers->capacitances, goal.electrodes, signals, problem.walls, report.ok);
  Capacitances empty = filled;
  if (problem.regions.empty() && problem.conductivity.along == problem.conductivity.across) {
    for (Index entry = 0; entry < std::ssize(signals) * std::ssize(signals); ++entry) {
      empty.values.data()[entry] /= problem.conductivity.along;
      empty.errors.data()[entry] /= problem.conductivity.along;
    }
  } else {
    empty = in_vacuum(solver, signals, answered);
  }
  std::vector<std::string> names;
  names.reserve(signals.size());
  for (const Index signal : signals) names.push_back(problem.walls[signal].name);
  if (signals.size() <= 2) add_line_figures({filled, empty}, answered.output, answered.worst);
  for (Index k = 0; k < std::ssize(signals); ++k) {
    for (const Capacitances* matrix : {&filled, &std::as_const(empty)})
      answered.worst.include("a capacitance", matrix->errors(k, k), matrix->values(k, k));
  }
  add_line_matrices(filled, empty, names, answered.output);
  if (signals.size() == 2 && (is_lopsided(filled) || is_lopsided(empty)))
    report.warnings.emplace_back(
        "the two signals are not mirror images, so odd and even are not modes of the line; their impedances "
        "are those of opposite and of equal currents, as a mean over both signals");
  return answered;
}

}  // namespace szego
