#include "equations/laplace/quantities/responses.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/least_squares/error_estimate.hpp"
#include "base/least_squares/resolve_options.hpp"
#include "equations/laplace/quantities/error_budget.hpp"
#include "equations/laplace/solution/representation.hpp"
#include "mesh/refinement.hpp"

#include <deque>
#include "equations/laplace/conditions/posing.hpp"

namespace szego {
namespace {

/// The same problem without its sources and data, but with u = 1 on one wall or with a mean gradient.
class Response {
 public:
  Response(const Comm& comm, const Border& border, Index live_wall, Complex gradient, double tolerance) {
    for (const Wall& wall : border.problem->walls) {
      const bool is_live = &wall - border.problem->walls.data() == live_wall;
      for (std::size_t part = 0; part <= wall.parts.size(); ++part) {
        const WallCondition& given = *border.rules[conditions_.size()].condition;
        conditions_.push_back({given.condition,
                               is_live && given.condition == Condition::dirichlet ? 1.0 : 0.0, given.a,
                               given.b});
      }
    }
    comm.agree([&] {
      border_ = with_conditions(border, conditions_, tolerance, gradient);
      runs_.emplace(*border_);
    });
  }
  Response(const Response&) = delete;
  Response& operator=(const Response&) = delete;

  [[nodiscard]] const Runs& runs() const { return *runs_; }
  /// A solve that falls short gets a warning under the name of what it is for, or with few digits fails the
  /// case.
  MeshSolution solve(const Comm& comm, std::vector<Span> spans, const Options& options, double bytes_per_rank,
                     const std::string& purpose, Report& report, Workspace& workspace) const {
    MeshSolution solved =
        solve_adaptively(comm, *border_, *runs_, spans.empty() ? first_spans(*border_) : std::move(spans),
                         resolve_options({.N = options.N,
                                          .tolerance = options.tolerance,
                                          .max_N = options.max_N,
                                          .precondition = options.precondition,
                                          .guess = options.guess,
                                          .max_iterations = options.max_iterations}),
                         bytes_per_rank, nullptr, &workspace);
    if (solved.report.ok) return solved;
    if (report.ok && !(solved.report.defect <= std::max(usable_error, aim_for_estimate(options.tolerance)))) {
      report.ok = false;
      report.ran_out_of_memory = solved.report.ran_out_of_memory;
      report.message = fmt::format("in the solve for {}: {}", purpose, solved.report.message);
    } else {
      report.warnings.push_back(
          fmt::format("{} come from a solve whose defect is {:.1e}", purpose, solved.report.defect));
    }
    return solved;
  }

 private:
  std::vector<WallCondition> conditions_;
  std::optional<Border> border_;
  std::optional<Runs> runs_;
};

bool is_driven_by_gradient_alone(const Border& border) {
  return border.gradient != 0.0 &&
         std::ranges::all_of(border.known_parts,
                             [](const KnownPart& known) { return known.particular.is_zero(); }) &&
         std::ranges::all_of(border.rules, [](const Rule& rule) {
           return rule.condition->condition == Condition::floating ? rule.condition->flux == 0
                                                                   : rule.condition->data.constant() == 0.0;
         });
}

}  // namespace

void add_capacitances(const Comm& comm, double gain, const Options& options, double bytes_per_rank,
                      MeshSolution& first, Workspace& workspace) {
  const Border& border = *first.border;
  Report& report = first.report;
  std::vector<bool> is_electrode(border.problem->walls.size());
  for (const Face& face : border.faces) {
    if (face.wall >= 0 && border.condition(face) == Condition::dirichlet) is_electrode[face.wall] = true;
  }
  std::vector<Index> electrodes;
  for (Index wall = 0; wall < std::ssize(is_electrode); ++wall) {
    if (is_electrode[wall]) electrodes.push_back(wall);
  }
  Quantities& found = report.quantities;
  found.capacitances.assign(electrodes.size() * electrodes.size(), 0);
  found.errors.capacitances = found.capacitances;
  // A factorisation serves every column until the mesh is refined. Otherwise a column is faster on a mesh of
  // its own, which is coarse far from its electrode.
  const bool shares_mesh = workspace.strategy.factorises && !options.N;
  std::vector<Span> spans = shares_mesh ? first.mesh->spans : std::vector<Span>();
  std::deque<Response> responses;
  for (std::size_t column = 0; column < electrodes.size(); ++column) {
    found.electrodes.push_back(border.problem->walls[electrodes[column]].name);
    const Response& response = responses.emplace_back(comm, border, electrodes[column], 0, options.tolerance);
    const MeshSolution solved =
        response.solve(comm, spans, options, bytes_per_rank,
                       fmt::format("the capacitances of '{}'", found.electrodes.back()), report, workspace);
    if (shares_mesh) spans = solved.mesh->spans;
    std::vector<std::string> unused;
    const std::vector<WallReport> walls = RecoveredSolution(solved, response.runs(), {}).wall_reports(unused);
    const std::vector<double> errors = ErrorBudget(solved, response.runs(), gain).of_fluxes();
    for (std::size_t row = 0; row < electrodes.size(); ++row) {
      found.capacitances[row * electrodes.size() + column] = walls[electrodes[row]].flux;
      found.errors.capacitances[row * electrodes.size() + column] = errors[electrodes[row]];
    }
    if (shares_mesh) continue;
    workspace.operators.reset();
    responses.clear();
  }
  workspace.operators.reset();
}

void add_effective_conductivity(const Comm& comm, const Runs& runs, double gain, const Options& options,
                                double bytes_per_rank, MeshSolution& solved, Workspace& workspace) {
  const Border& border = *solved.border;
  const Complex first = border.problem->lattice->periods[0];
  const Complex second = border.problem->lattice->periods[1];
  const double area = std::abs(cross(first, second));
  const bool is_reused = is_driven_by_gradient_alone(border);
  const Complex along = is_reused ? border.gradient : 1;
  std::array<Complex, 2> currents;
  double error = 0;
  const auto measure = [&](const MeshSolution& one, const Runs& its_runs) {
    error += ErrorBudget(one, its_runs, gain).of_any_flux() * (modulus(first) + modulus(second)) / area /
             modulus(along);
    return RecoveredSolution(one, its_runs, {}).total_current() / area;
  };
  std::deque<Response> responses;
  for (const int turn : {0, 1}) {
    if (turn == 0 && is_reused) {
      currents[0] = measure(solved, runs);
      continue;
    }
    const Response& response =
        responses.emplace_back(comm, border, -1, turn == 0 ? along : times_i(along), options.tolerance);
    currents[turn] =
        measure(response.solve(comm, options.N ? std::vector<Span>() : solved.mesh->spans, options,
                               bytes_per_rank, "the effective conductivities", solved.report, workspace),
                response.runs());
  }
  workspace.operators.reset();
  const Complex of_x = (along.real() * currents[0] - along.imag() * currents[1]) / squared(along);
  const Complex of_y = (along.imag() * currents[0] + along.real() * currents[1]) / squared(along);
  Quantities& found = solved.report.quantities;
  found.conductivity_xx = of_x.real();
  found.conductivity_xy = (of_x.imag() + of_y.real()) / 2;
  found.conductivity_yy = of_y.imag();
  found.errors.conductivity = error + std::abs(of_x.imag() - of_y.real());
}

}  // namespace szego
