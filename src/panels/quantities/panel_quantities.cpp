#include "panels/quantities/panel_quantities.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "least_squares/resolve_options.hpp"
#include "numerics/angles.hpp"
#include "panels/quantities/largest_field.hpp"
#include "panels/solution/far_survey.hpp"
#include "panels/solution/refinement.hpp"
#include "panels/solution/representation.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

// A coefficient that cannot be told from 0 at this defect is taken to be 0.
constexpr double decisive_defect = 1e-10;
constexpr double gain_of_closer_look = 1e3;
// A corner that turns by less is probably meant to be smooth, and so is a jump below this share of u.
constexpr double slight_turn = 10 * one_degree;
constexpr double slight_jump = 1e-4;

/// The part of Blasius's ∮ f′² dz that involves the far field. The contour leaves a wall where that is
/// singular.
void add_far_terms(const Mesh& mesh, const PanelField& field, const WallIntegrals& walls,
                   std::span<Complex> integrals) {
  const Border& border = *mesh.border;
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    for (int j = 0; j < order && !is_bypassed(border, mesh.spans[panel]); ++j) {
      const Complex far = field.far_on(panel, gauss().nodes[j]).derivative;
      integrals[border.loops[mesh.loop_of(panel)].wall] +=
          gauss().weights[j] * far * (2.0 * walls.slopes(panel)[j] + far * mesh.panels[panel].velocity[j]);
    }
  }
  for (Index face = 0; face < std::ssize(border.faces); ++face) {
    const std::vector<ArcNode> nodes = detour_nodes(border, face);
    std::vector<Complex> points(nodes.size());
    std::ranges::transform(nodes, points.begin(), [](const ArcNode& node) { return node.z.high; });
    const std::vector<Value> values = field.at(points);
    for (std::size_t j = 0; j < nodes.size(); ++j) {
      const Complex far = border.far.on_wall(nodes[j].z, 1).derivative;
      const Complex rest = values[j].derivative - border.far.at(points[j]).derivative;
      integrals[border.loops[border.faces[face].loop].wall] += far * (2.0 * rest + far) * nodes[j].dz;
    }
  }
}

std::vector<Complex> forces_of(const Mesh& mesh, const PanelField& field, const WallIntegrals& walls) {
  std::vector<Complex> forces = walls.blasius_integrals();
  if (field.far()) add_far_terms(mesh, field, walls, forces);
  for (Complex& force : forces) force = std::conj(times_i(force)) / 2.0;
  return forces;
}

/// Whether the field is infinite must not depend on the tolerance, so a rough solution that cannot tell is
/// refined.
std::vector<CornerFinding> decided_corners(const Comm& comm, const Runs& runs, const MeshSolution& solved,
                                           const PanelField& field, const Options& options,
                                           double bytes_per_rank) {
  std::vector<CornerFinding> corners;
  comm.agree([&] { corners = examine_corners(solved, field); });
  std::optional<MeshSolution> finer;
  for (const MeshSolution* last = &solved;; last = &*finer) {
    const bool is_open = !corners.empty() && !corners[0].is_singular &&
                         std::ranges::any_of(corners, &CornerFinding::may_be_singular);
    if (!comm.from_rank(is_open && last->report.ok && last->misfit.defect > decisive_defect)) return corners;
    const double tolerance =
        std::max(std::min(last->misfit.defect, 0.1) / gain_of_closer_look, default_tolerance);
    finer =
        solve_adaptively(comm, *solved.mesh->border, runs, last->mesh->spans,
                         resolve_options({.tolerance = tolerance, .max_N = options.max_N}), bytes_per_rank);
    finer->report.error_estimate =
        solved.report.error_estimate * std::min(1.0, finer->misfit.defect / solved.misfit.defect);
    finer->report.ok = finer->misfit.defect <= tolerance;
    comm.agree([&] {
      const GeneralProblem& problem = *solved.mesh->border->problem;
      corners = examine_corners(*finer, {RecoveredSolution(*finer, runs, {}).representation(), problem.far,
                                         problem.far_derivative});
    });
  }
}

bool is_slight_kink(const Border& border, const CornerFinding& finding) {
  const double turn = std::abs(finding.corner.angle - pi);
  return turn < slight_turn && turn > rounding_of_angle(border, finding.face) &&
         finding.corner.exponent > pi / (pi + slight_turn) && finding.corner.exponent < 1;
}

/// Rounded numbers make small kinks and jumps that nobody meant.
void explain_infinity(const MeshSolution& solved, std::span<const CornerFinding> singular,
                      const FieldPeak& peak, Report& report) {
  const Border& border = *solved.mesh->border;
  const auto place = [&](const CornerFinding& finding) {
    return fmt::format("on '{}' at z = {}", border.problem->walls[finding.corner.boundary].name,
                       brief(finding.corner.z));
  };
  double largest_jump = 0;
  for (const CornerFinding& finding : singular)
    largest_jump = std::max(largest_jump, std::abs(border.corners[finding.face].jump));
  if (largest_jump > 0 && largest_jump < slight_jump * solved.scale * solved.misfit.size)
    report.warnings.push_back(
        fmt::format("energy and largest_field are infinite only because the data jump by {:.1e} {}",
                    largest_jump, place(singular[0])));
  if (!std::ranges::all_of(singular,
                           [&](const CornerFinding& finding) { return is_slight_kink(border, finding); }))
    return;
  report.quantities.largest_field_off_kinks = peak.field;
  report.quantities.errors.largest_field_off_kinks = peak.error;
  report.warnings.push_back(
      fmt::format("largest_field is infinite only because of a kink of {:.2g} degrees {}{}; away from kinks "
                  "it is {:.6g}, at z = {}",
                  std::abs(singular[0].corner.angle - pi) / one_degree, place(singular[0]),
                  singular.size() > 1 ? fmt::format(", and {} no sharper", singular.size() - 1) : "",
                  peak.field, brief(peak.place)));
}

}  // namespace

void measure_quantities(const Comm& comm, const Runs& runs, const ErrorBudget& budget,
                        const PanelField& field, const Options& options, double bytes_per_rank,
                        MeshSolution& solved) {
  const std::vector<CornerFinding> corners =
      decided_corners(comm, runs, solved, field, options, bytes_per_rank);
  comm.agree([&] {
    const Mesh& mesh = *solved.mesh;
    const WallIntegrals walls(field);
    Quantities& found = solved.report.quantities = {walls.energy(), forces_of(mesh, field, walls)};
    found.errors = {budget.of_fluxes(), std::isnan(found.energy) ? not_a_number : budget.of_energy(),
                    budget.of_forces()};
    if (!mesh.border->is_laplace()) found.errors.fluxes.clear();
    for (const CornerFinding& finding : corners) {
      if (finding.is_singular || finding.may_be_singular()) found.corners.push_back(finding.corner);
    }
    const std::span singular(corners.begin(),
                             std::ranges::partition_point(corners, &CornerFinding::is_singular));
    const bool is_needed = singular.empty() || is_slight_kink(*mesh.border, singular[0]);
    const FieldPeak peak =
        is_needed ? find_largest_field(mesh, field, walls, corners, budget.of_fields()) : FieldPeak{};
    found.largest_field = singular.empty() ? peak.field : infinity;
    found.largest_field_at = singular.empty() ? peak.place : singular[0].corner.z;
    found.errors.largest_field = singular.empty() ? peak.error : 0;
    if (singular.empty()) return;
    found.errors.corner_coefficient =
        std::isnan(singular[0].corner.coefficient) ? not_a_number : singular[0].error_of_coefficient;
    if (singular[0].corner.exponent == 0) {
      found.energy = infinity;
      found.errors.energy = 0;
    }
    explain_infinity(solved, singular, peak, solved.report);
  });
}

void add_capacitances(const Comm& comm, const Border& border, double gain, const Options& options,
                      double bytes_per_rank, Report& report) {
  std::vector<Index> electrodes;
  std::vector<Index> wall_of_rule(border.rules.size(), -1);
  for (const Face& face : border.faces) {
    const Index wall = wall_of_rule[face.rule] = border.loops[face.loop].wall;
    if (border.condition(face) == Condition::dirichlet && (electrodes.empty() || electrodes.back() != wall))
      electrodes.push_back(wall);
  }
  Quantities& found = report.quantities;
  found.capacitances.assign(electrodes.size() * electrodes.size(), 0);
  found.errors.capacitances = found.capacitances;
  for (std::size_t column = 0; column < electrodes.size(); ++column) {
    found.electrodes.push_back(border.problem->walls[electrodes[column]].name);
    std::vector<WallCondition> conditions;
    for (const Rule& rule : border.rules) {
      const bool is_live = rule.condition->condition == Condition::dirichlet &&
                           wall_of_rule[conditions.size()] == electrodes[column];
      conditions.push_back(
          {rule.condition->condition, is_live ? 1.0 : 0.0, rule.condition->a, rule.condition->b});
    }
    std::optional<Border> charged;
    comm.agree([&] { charged = with_conditions(border, conditions, options.tolerance); });
    const Runs runs(*charged);
    const MeshSolution solved = solve_adaptively(
        comm, *charged, runs, first_spans(*charged),
        resolve_options({.N = options.N, .tolerance = options.tolerance, .max_N = options.max_N}),
        bytes_per_rank);
    if (!solved.report.ok)
      report.warnings.push_back(
          fmt::format("the capacitances of '{}' come from a solve whose defect is {:.1e}",
                      found.electrodes.back(), solved.report.defect));
    for (std::size_t loop = 0; loop < border.loops.size(); ++loop) {
      const auto row = std::ranges::find(electrodes, border.loops[loop].wall);
      if (row != electrodes.end())
        found.capacitances[(row - electrodes.begin()) * electrodes.size() + column] +=
            solved.scale * solved.state.fluxes()[loop];
    }
    const std::vector<double> errors = ErrorBudget(solved, runs, gain).of_fluxes();
    for (std::size_t row = 0; row < electrodes.size(); ++row)
      found.errors.capacitances[row * electrodes.size() + column] = errors[electrodes[row]];
  }
}

}  // namespace szego
