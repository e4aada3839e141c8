#include "panels/quantities/largest_field.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

namespace szego {
namespace {

// So many panels whose nodes come this near the largest field are searched between their nodes.
constexpr std::size_t most_rivals = 512;
constexpr double share_of_rival = 0.9;
// Towards a corner the panels hold ever more noise. They count until it is this many times that further off.
constexpr double most_growth_of_error = 1e3;

/// The largest |f′| on one panel, with its place.
std::pair<double, Complex> peak_on(Index panel, const PanelField& field, const WallIntegrals& walls) {
  constexpr int zooms = 9;
  constexpr int points_each_way = 6;
  std::pair<double, double> best{-1, 0};
  for (int j = -2 * order; j <= 2 * order; ++j) {
    const double t = std::sin(pi / 4 * j / order);
    best = std::max(best, {modulus(walls.derivative(panel, t)), t});
  }
  double step = pi / 4 / order;
  for (int zoom = 0; zoom < zooms; ++zoom) {
    const double centre = best.second;
    step /= points_each_way;
    for (int j = -points_each_way; j <= points_each_way; ++j) {
      const double t = std::clamp(centre + j * step, -1.0, 1.0);
      best = std::max(best, {modulus(walls.derivative(panel, t)), t});
    }
  }
  return {best.first, field.map(panel).nodes().centre.moved(field.map(panel).point(best.second)).high};
}

}  // namespace

/// |f′| is subharmonic, so it peaks on the boundary. Near a corner it is |G + c·ρ^(λ−1)|, which is convex in
/// the power and so peaks at the corner or further off.
FieldPeak find_largest_field(const Mesh& mesh, const PanelField& field, const WallIntegrals& walls,
                             std::span<const CornerFinding> corners, std::span<const double> errors) {
  const Border& border = *mesh.border;
  std::vector<const CornerFinding*> findings(border.faces.size());
  std::vector<FieldPeak> candidates;
  for (const CornerFinding& finding : corners) {
    findings[finding.face] = &finding;
    if (!finding.is_singular && finding.gradient.is_unique)
      candidates.push_back({modulus(finding.gradient.derivative), finding.gradient.error, finding.corner.z});
  }
  std::vector<double> ordinary_errors(border.faces.size());
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    double& error = ordinary_errors[mesh.spans[panel].face];
    if (influence(border, mesh.spans[panel], 0) == 1) error = std::max(error, errors[panel]);
  }
  std::vector<std::pair<double, Index>> sampled;
  double unseen = 0;
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    const Span& span = mesh.spans[panel];
    const CornerFinding* corner = findings[span.from_end ? border.next(span.face) : span.face];
    const bool is_near = corner != nullptr && influence(border, span, 0) < 1;
    if (is_near && corner->is_singular) continue;
    double largest = 0;
    for (int j = 0; j < order; ++j) {
      const Complex slope = walls.slopes(panel)[j] / mesh.panels[panel].velocity[j];
      largest = std::max(largest, modulus(slope + field.far_on(panel, gauss().nodes[j]).derivative));
    }
    const bool is_noisy =
        is_near && errors[panel] > std::max(most_growth_of_error * ordinary_errors[span.face],
                                            std::sqrt(epsilon) * largest);
    if (is_noisy) unseen = std::max(unseen, largest - errors[panel]);
    if (!is_noisy) sampled.emplace_back(largest, panel);
  }
  std::ranges::sort(sampled, std::greater());
  double least = 0;
  for (const auto& [largest, panel] : sampled) least = std::max(least, largest - errors[panel]);
  for (const auto& [largest, panel] : std::span(sampled).first(std::min(sampled.size(), most_rivals))) {
    if (largest < share_of_rival * least) break;
    const auto [peak, place] = peak_on(panel, field, walls);
    candidates.push_back({peak, errors[panel], place});
  }
  if (candidates.empty()) return {};
  FieldPeak best =
      std::ranges::max(candidates, {}, [](const FieldPeak& peak) { return peak.field - peak.error; });
  for (const FieldPeak& rival : candidates)
    best.error = std::max(best.error, rival.field + rival.error - best.field);
  best.error = std::max(best.error, 2 * (unseen - best.field));
  return best;
}

}  // namespace szego
