#include "equations/laplace/quantities/largest_field.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "equations/laplace/conditions/known_parts.hpp"
#include "mesh/fans.hpp"

namespace szego {
namespace {

// So many panels whose nodes come this near the largest field are searched between their nodes.
constexpr std::size_t most_rivals = 512;
constexpr double share_of_rival = 0.9;
// Towards a corner the panels hold ever more noise. They count until it is this many times that further off.
constexpr double most_growth_of_error = 1e3;

/// The t between which a panel's slope can be trusted. On a power panel that is away from the corner.
std::pair<double, double> trusted_range(const Mesh& mesh, Index panel) {
  const Span& span = mesh.spans[panel];
  if (span.power == 1) return {-1, 1};
  const double depth = mesh.layout->corner(span.face, span.from_end).length / mesh.face(panel).length;
  const double t = span.t_at(span.from_end, std::min(depth, span.far / 2));
  return span.from_end ? std::pair(-1.0, t) : std::pair(t, 1.0);
}

/// The largest |f′| on one panel, with its place.
std::pair<double, Complex> peak_on(Index panel, const RimField& rim) {
  const auto [first, last] = trusted_range(rim.mesh(), panel);
  constexpr int zooms = 9;
  constexpr int points_each_way = 6;
  std::pair<double, double> best{-1, 0};
  for (int j = -2 * order; j <= 2 * order; ++j) {
    const double t = std::clamp(std::sin(pi / 4 * j / order), first, last);
    best = std::max(best, {modulus(rim.gradient(panel, t)), t});
  }
  double step = pi / 4 / order;
  for (int zoom = 0; zoom < zooms; ++zoom) {
    const double centre = best.second;
    step /= points_each_way;
    for (int j = -points_each_way; j <= points_each_way; ++j) {
      const double t = std::clamp(centre + j * step, first, last);
      best = std::max(best, {modulus(rim.gradient(panel, t)), t});
    }
  }
  return {best.first, rim.mesh().point(panel, best.second)};
}

/// Where the source varies, the field may peak inside a cell. Each zoom looks round the best point of the
/// last.
FieldPeak peak_inside(const DomainField& field, Box box, double error) {
  constexpr int first_points = 64;
  constexpr int later_points = 9;
  constexpr int zooms = 14;
  FieldPeak best{0, error};
  for (int zoom = 0, count = first_points; zoom < zooms; ++zoom, count = later_points) {
    const Complex step = (box.high - box.low) / static_cast<double>(count);
    std::vector<Complex> points;
    for (int row = 0; row < count; ++row) {
      for (int column = 0; column < count; ++column)
        points.push_back(box.low + Complex((column + 0.5) * step.real(), (row + 0.5) * step.imag()));
    }
    auto point = points.begin();
    for (const Value& value : field.at(points)) {
      if (modulus(value.derivative) > best.field) best = {modulus(value.derivative), error, *point};
      ++point;
    }
    if (best.field == 0) break;
    box = {best.place - step, best.place + step};
  }
  return best;
}

}  // namespace

/// |f′| is subharmonic, so it peaks on the rim of a cell. Near a corner it is |G + c·ρ^(λ−1)|, which is
/// convex in the power and so peaks at the corner or further off.
FieldPeak find_largest_field(const RimField& rim, std::span<const CornerFinding> corners,
                             std::span<const double> errors) {
  const Mesh& mesh = rim.mesh();
  const Border& border = rim.border();
  std::vector<const CornerFinding*> findings(border.faces.size());
  std::vector<FieldPeak> candidates;
  for (const CornerFinding& finding : corners) {
    for (const Index wedge : fan_of(border, finding.face).wedges) findings[wedge] = &finding;
    if (!finding.is_singular && finding.gradient.is_unique)
      candidates.push_back({modulus(std::ranges::max(finding.gradient.gradients, {}, modulus)),
                            finding.gradient.error, finding.corner.z});
  }
  std::vector<double> ordinary_errors(border.faces.size());
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    double& error = ordinary_errors[mesh.spans[panel].face];
    if (!is_beside_corner(border, mesh.spans[panel])) error = std::max(error, errors[panel]);
  }
  std::vector<std::pair<double, Index>> sampled;
  double unseen = 0;
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    const Span& span = mesh.spans[panel];
    const CornerFinding* corner = findings[border.corner_beyond(span.face, span.from_end).first];
    if (corner == nullptr) corner = findings[border.corner_beyond(span.face, !span.from_end).first];
    const bool is_near = corner != nullptr && is_beside_corner(border, span);
    if ((is_near && corner->is_singular) || mesh.face(panel).role == Role::horizon) continue;
    double largest = 0;
    const auto [first, last] = trusted_range(mesh, panel);
    for (int j = 0; j < order; ++j) {
      if (first <= gauss().nodes[j] && gauss().nodes[j] <= last)
        largest = std::max(largest, modulus(rim.gradient_at_node(panel, j)));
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
    const auto [peak, place] = peak_on(panel, rim);
    candidates.push_back({peak, errors[panel], place});
  }
  const double inside = errors.empty() ? 0 : std::ranges::max(ordinary_errors);
  for (const Cell& cell : border.cells) {
    if (!border.known(cell).particular.waves.empty())
      candidates.push_back(peak_inside(rim.field(), tight_box_of(border, cell), inside));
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
