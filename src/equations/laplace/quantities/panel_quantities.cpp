#include "equations/laplace/quantities/panel_quantities.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "base/least_squares/resolve_options.hpp"
#include "base/numerics/angles.hpp"
#include "base/text/strings.hpp"
#include "equations/laplace/conditions/known_parts.hpp"
#include "equations/laplace/quantities/forces.hpp"
#include "equations/laplace/quantities/largest_field.hpp"

namespace szego {
namespace {

constexpr double gain_of_closer_look = 1e3;
// A corner that turns by less is probably meant to be smooth, and so is a jump below this share of u.
constexpr double slight_turn = 10 * one_degree;
constexpr double slight_jump = 1e-4;
// Down to the finest panels, a kink changes the field by at most this share for each radian.
constexpr double field_of_kink = 10;

/// With u = known + U, it is ∮ (U + 2·known) σ dV round each cell, and the known part's own.
double energy_of(const RimField& rim) {
  const Mesh& mesh = rim.mesh();
  const Border& border = rim.border();
  if (border.far) return not_a_number;
  const auto boundary_at = [&](Index panel) -> const BoundaryRepresentation& {
    return rim.cell(panel).f.boundary();
  };
  // No net flux leaves a cell, so a level in U adds nothing but rounding. That at its first vertex is taken
  // off.
  std::vector<double> levels(border.cells.size());
  for (const Cell& cell : border.cells) {
    if (const Index panel = mesh.panel_at(border.loops[cell.first_loop].first, false); panel >= 0)
      levels[cell.number] =
          (interpolate(boundary_at(panel).values.data(), -1) + boundary_at(panel).shifts[0]).real();
  }
  rim.comm().sum_each(levels);
  double energy = 0;
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    const Cell& cell = border.cell_of(mesh.face(panel));
    const ParticularSolution& known = border.known(cell).particular;
    const BoundaryRepresentation& boundary = boundary_at(panel);
    const Index place = rim.field().in_cell(panel);
    AtNodes<double> u;
    for (int j = 0; j < order; ++j)
      u[j] = (boundary.values[place * order + j] + boundary.shifts[place]).real() - levels[cell.number] +
             (known.has_source() ? 2 * known.at(mesh.place(panel, gauss().nodes[j])).u : 0);
    energy += cell.sigma() * rim.slopes(panel).flux_weighted_by(u);
  }
  rim.comm().agree([&] {
    for (const Index number : rim.solved().part->cells.keys()) {
      const Cell& cell = border.cells[number];
      if (!border.known(cell).particular.has_source()) continue;
      energy += area_integral(border, mesh, cell, [&](const auto&, const auto& local) {
        return dot(local.gradient, cell.medium.current(local.gradient));
      });
    }
  });
  const std::optional<Corrections>& corrections = rim.solved().corrections;
  return rim.comm().sum(energy) + (corrections ? corrections->energy.change : 0);
}

void add_area_integrals(const RecoveredSolution& recovered, MeshSolution& solved) {
  const Border& border = solved.border();
  Report& report = solved.report;
  if (border.problem->unbounded) return;
  Quantities& found = report.quantities;
  found.area = found.perimeter = 0;
  for (const double area : areas_of_cells(border, *solved.part)) found.area += area;
  for (const Face& face : border.faces) found.perimeter += face.wall >= 0 ? face.length : 0;
  // Under a mean gradient it would depend on where the cell lies.
  if (border.gradient != 0.0) return;
  found.integral = recovered.integral();
  // V enters with an arm as long as the domain.
  found.errors.integral = report.error_estimate * std::max(found.area, found.perimeter * border.extent / 8);
}

/// Whether the field is infinite must not depend on the tolerance, so a rough solution that cannot tell is
/// refined.
std::vector<CornerFinding> decided_corners(Solver& solver, const MeshSolution& solved,
                                           const SpreadField& field) {
  const Comm& comm = solver.comm();
  std::vector<CornerFinding> corners = examine_corners(solved, field);
  std::optional<MeshSolution> finer;
  for (const MeshSolution* last = &solved;; last = &*finer) {
    const bool is_open = !corners.empty() && !corners[0].is_singular &&
                         std::ranges::any_of(corners, &CornerFinding::may_be_singular);
    if (!comm.from_rank(is_open && last->report.ok && last->misfit.defect > decisive_defect)) return corners;
    const double tolerance =
        std::max(std::min(last->misfit.defect, 0.1) / gain_of_closer_look, default_tolerance);
    finer = solver.refine(*last, resolve_options({.tolerance = tolerance, .max_N = solver.options().max_N}),
                          false);
    finer->report.error_estimate =
        solved.report.error_estimate * std::min(1.0, finer->misfit.defect / solved.misfit.defect);
    finer->report.ok = finer->misfit.defect <= tolerance;
    corners = examine_corners(*finer, RecoveredSolution(*finer).field());
  }
}

bool is_slight_kink(const Border& border, const CornerFinding& finding) {
  const double turn = std::abs(finding.corner.angle - pi);
  return !border.corners[finding.face].is_junction && turn < slight_turn &&
         turn > rounding_of_angle(border, finding.face) &&
         finding.corner.exponent > pi / (pi + slight_turn) && finding.corner.exponent < 1;
}

/// Rounded numbers make small kinks and jumps that nobody meant.
void explain_infinity(const MeshSolution& solved, std::span<const CornerFinding> singular,
                      const FieldPeak& peak, Report& report) {
  const Border& border = solved.border();
  const auto place = [&](const CornerFinding& finding) {
    return fmt::format("on '{}' at z = {}", border.name_of(border.faces[finding.face]),
                       brief(finding.corner.z));
  };
  double largest_jump = 0;
  for (const CornerFinding& finding : singular)
    largest_jump = std::max(largest_jump, std::abs(border.vertices[finding.face].jump));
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

double energy_of(const MeshSolution& solved, const SpreadField& field) {
  return energy_of(RimField(solved, field));
}

void measure_quantities(Solver& solver, const ErrorBudget& budget, const RecoveredSolution& recovered,
                        const SpreadField& field, std::span<const WallReport> walls, MeshSolution& solved) {
  const std::vector<CornerFinding> corners = decided_corners(solver, solved, field);
  const RimField rim(solved, field);
  const double energy = energy_of(rim);
  Forces forces = forces_of(rim, budget, corners);
  Quantities& found = solved.report.quantities = {energy, std::move(forces.values)};
  found.errors = {budget.of_fluxes(), std::isnan(energy) ? not_a_number : budget.of_energy(),
                  std::move(forces.errors)};
  for (std::size_t wall = 0; wall < walls.size() && solved.border().is_laplace(); ++wall) {
    if (std::isfinite(walls[wall].flux)) continue;
    found.errors.fluxes[wall] = std::isinf(walls[wall].flux) ? 0 : not_a_number;
    found.forces[wall] = {not_a_number, not_a_number};
    found.errors.forces[wall] = not_a_number;
    if (!std::isnan(energy)) std::tie(found.energy, found.errors.energy) = std::pair(infinity, 0);
  }
  add_area_integrals(recovered, solved);
  if (!solved.border().is_laplace()) found.errors.fluxes.clear();
  for (const CornerFinding& finding : corners) {
    if (finding.is_singular || finding.may_be_singular()) found.corners.push_back(finding.corner);
  }
  const std::span singular(corners.begin(),
                           std::ranges::partition_point(corners, &CornerFinding::is_singular));
  const bool is_needed = solved.comm().any(singular.empty() || is_slight_kink(solved.border(), singular[0]));
  const FieldPeak peak = is_needed ? find_largest_field(rim, corners, budget.of_fields()) : FieldPeak{};
  found.largest_field = singular.empty() ? peak.field : infinity;
  found.largest_field_at = singular.empty() ? peak.place : singular[0].corner.z;
  double kink = 0;
  for (const CornerFinding& finding : corners)
    kink = std::max(kink, drafting_kink(solved.border(), finding.face));
  found.errors.largest_field = singular.empty() ? peak.error + field_of_kink * kink * peak.field : 0;
  if (singular.empty()) return;
  found.errors.corner_coefficient =
      std::isnan(singular[0].corner.coefficient) ? not_a_number : singular[0].error_of_coefficient;
  if (singular[0].corner.exponent == 0) {
    found.energy = infinity;
    found.errors.energy = 0;
  }
  explain_infinity(solved, singular, peak, solved.report);
}

}  // namespace szego
