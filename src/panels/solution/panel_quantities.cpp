#include "panels/solution/panel_quantities.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "least_squares/resolve_options.hpp"
#include "panels/field/wall_integrals.hpp"
#include "panels/solution/singularities.hpp"

namespace szego {
namespace {

// A panel's slope is this many times less accurate than its values, and it counts if that leaves this share
// of a typical field.
constexpr double loss_in_slope = 30;
constexpr double trusted_share = 1e-6;
// So many panels whose nodes come this near the largest field are searched between their nodes.
constexpr std::size_t most_rivals = 512;
constexpr double share_of_rival = 0.95;

/// The largest |f′| of one panel's interpolant, with its place.
std::pair<double, Complex> peak_on(Index panel, const PanelField& field, const WallIntegrals& walls) {
  AtNodes<Complex> slopes;
  for (int j = 0; j < order; ++j) slopes[j] = walls.derivative(panel * order + j);
  constexpr int zooms = 6;
  constexpr int points_each_way = 16;
  std::pair<double, double> best{-1, 0};
  double step = 1.0 / points_each_way;
  for (int zoom = 0; zoom < zooms; ++zoom, step /= points_each_way) {
    const double centre = best.second;
    for (int j = -points_each_way; j <= points_each_way; ++j) {
      const double t = std::clamp(centre + j * step, -1.0, 1.0);
      best = std::max(best, {modulus(interpolate(slopes.data(), t)), t});
    }
  }
  return {best.first, field.map(panel).nodes().centre.moved(field.map(panel).point(best.second)).high};
}

/// |f′| is subharmonic, so it peaks on the boundary. The tiny panels in a corner hold mostly noise.
std::pair<double, Complex> largest_field_of(const MeshSolution& solved, const PanelField& field,
                                            const WallIntegrals& walls) {
  const Mesh& mesh = *solved.mesh;
  std::vector<std::pair<double, Index>> peaks;
  const double allowed = std::max(trusted_share, std::sqrt(solved.report.defect));
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    const double weight = influence(*mesh.border, mesh.spans[panel], 0);
    if (weight < 1 && loss_in_slope * solved.report.defect * mesh.piece(panel).length >
                          allowed * weight * mesh.nodes[panel].radius)
      continue;
    double largest = 0;
    for (int j = 0; j < order; ++j) largest = std::max(largest, modulus(walls.derivative(panel * order + j)));
    peaks.emplace_back(largest, panel);
  }
  std::ranges::sort(peaks, std::greater());
  std::pair<double, Complex> best{not_a_number, not_a_number};
  for (std::size_t j = 0;
       j < std::min(peaks.size(), most_rivals) && peaks[j].first >= share_of_rival * peaks[0].first; ++j) {
    if (const auto peak = peak_on(peaks[j].second, field, walls); !(peak.first <= best.first)) best = peak;
  }
  return best;
}

}  // namespace

Quantities measure_quantities(const MeshSolution& solved, const PanelField& field) {
  const WallIntegrals walls(field);
  Quantities found{walls.energy(), walls.forces()};
  Singularities singular = find_singularities(solved, field);
  if (singular.has_infinite_field) {
    found.largest_field = infinity;
    found.largest_field_at = singular.corners[0].z;
    if (singular.corners[0].exponent == 0) found.energy = infinity;
  } else {
    std::tie(found.largest_field, found.largest_field_at) = largest_field_of(solved, field, walls);
  }
  found.corners = std::move(singular.corners);
  return found;
}

void add_capacitances(const Comm& comm, const Border& border, const Options& options, double bytes_per_rank,
                      Report& report) {
  std::vector<Index> electrodes;
  std::vector<Index> wall_of_rule(border.rules.size(), -1);
  for (const Piece& piece : border.pieces) {
    const Index wall = wall_of_rule[piece.rule] = border.loops[piece.loop].wall;
    if (border.condition(piece) == Condition::dirichlet && (electrodes.empty() || electrodes.back() != wall))
      electrodes.push_back(wall);
  }
  Quantities& found = report.quantities;
  found.capacitances.assign(electrodes.size() * electrodes.size(), 0);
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
    const MeshSolution solved = solve_adaptively(
        comm, *charged, Runs(*charged), first_spans(*charged),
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
  }
}

}  // namespace szego
