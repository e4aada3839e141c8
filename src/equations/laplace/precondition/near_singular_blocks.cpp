#include "equations/laplace/precondition/near_singular_blocks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "base/numerics/box_tree.hpp"
#include "base/numerics/components.hpp"

namespace szego {
namespace {

// Widths of a gap over half the length of the shorter panel beside it: a block reaches as far as the first,
// and must somewhere be narrower than the second.
constexpr double facing_width = 0.5;
constexpr double narrow_width = 0.1;
constexpr double high_contrast = 15;

/// Two panels that face each other across a cell.
struct Gap {
  Index one, other;
  double width;
};

std::vector<Gap> find_gaps(const Mesh& mesh) {
  std::vector<Box> middles;
  for (const PointGroup& nodes : mesh.nodes) middles.push_back(nodes.box(0));
  const BoxTree tree(middles);
  std::vector<Gap> gaps;
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    const PointGroup& nodes = mesh.nodes[panel];
    // A power panel is short beside the gaps at its corner.
    if (mesh.spans[panel].power > 1) continue;
    std::optional<PanelMap> map;
    tree.for_each_meeting(nodes.box((1 + facing_width) * nodes.radius), [&](Index other) {
      if (other == panel || mesh.spans[other].power > 1 || mesh.cell_of(other) != mesh.cell_of(panel) ||
          mesh.are_back_to_back(panel, other) || mesh.share_a_cusp(panel, other))
        return;
      if (dot(mesh.panels[panel].velocity[order / 2], mesh.panels[other].velocity[order / 2]) > 0) return;
      if (!map) map.emplace(mesh.panels[panel]);
      const std::optional<Complex> t = map->near_preimage(mesh.nodes[other].centre - nodes.centre);
      if (!t || t->imag() <= 0 || t->imag() > facing_width || std::abs(t->real()) > 1) return;
      const double width = t->imag() * std::max(1.0, nodes.radius / mesh.nodes[other].radius);
      if (width <= facing_width) gaps.push_back({panel, other, width});
    });
  }
  return gaps;
}

/// In a stack of thin cells, a slowly varying U or V is nearly free if the faces on both outsides leave it
/// so. A thick cell of like conductivity holds both.
void drop_harmless_stacks(const Border& border, const Mesh& mesh, std::vector<Gap>& gaps) {
  std::vector<bool> is_in_gap(mesh.size());
  Components stacks(mesh.size());
  for (const auto [one, other, width] : gaps) {
    is_in_gap[one] = is_in_gap[other] = true;
    stacks.join(one, other);
  }
  // By stack: whether something holds U, whether something holds V, and whether it has an interface.
  std::vector<std::array<bool, 3>> findings(mesh.size());
  const auto sigma = [&](Index panel) { return border.cell_of(mesh.face(panel)).sigma(); };
  const auto is_mild = [&](Index panel) {
    return mesh.face(panel).joins() && std::max(sigma(panel), sigma(mesh.twin(panel))) <
                                           high_contrast * std::min(sigma(panel), sigma(mesh.twin(panel)));
  };
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    if (is_in_gap[panel] && is_mild(panel) && is_in_gap[mesh.twin(panel)])
      stacks.join(panel, mesh.twin(panel));
  }
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    const Face& face = mesh.face(panel);
    if (!is_in_gap[panel]) continue;
    auto& [holds_u, holds_v, has_interface] = findings[stacks.root(panel)];
    has_interface = has_interface || face.is_interface();
    if (border.on(face).is_robin || (is_mild(panel) && is_in_gap[mesh.twin(panel)])) continue;
    holds_u = holds_u || is_mild(panel) || border.on(face).given == Given::real_part;
    holds_v = holds_v || is_mild(panel) || border.on(face).given == Given::flux;
  }
  std::erase_if(gaps, [&](const Gap& gap) {
    return findings[stacks.root(gap.one)] == std::array{true, true, true};
  });
}

}  // namespace

NearSingularBlocks find_near_singular_blocks(const Border& border, const Mesh& mesh) {
  std::vector<Gap> gaps = find_gaps(mesh);
  drop_harmless_stacks(border, mesh, gaps);
  Components components(mesh.size());
  std::vector<double> widths(mesh.size(), infinity);
  for (const auto [one, other, width] : gaps) {
    components.join(one, other);
    for (const Index panel : {one, other}) widths[panel] = std::min(widths[panel], width);
  }
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    if (widths[panel] == infinity || !mesh.face(panel).is_interface()) continue;
    components.join(panel, mesh.twin(panel));
    widths[mesh.twin(panel)] = std::min(widths[mesh.twin(panel)], widths[panel]);
  }
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    const Index loop = mesh.loop_of(panel);
    const Index next = panel + 1 < mesh.loop_starts[loop + 1] ? panel + 1 : mesh.loop_starts[loop];
    if (std::max(widths[panel], widths[next]) < infinity) components.join(panel, next);
  }
  std::map<Index, std::vector<Index>> members;
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    if (widths[panel] < infinity) members[components.root(panel)].push_back(panel);
  }
  std::vector<std::vector<Index>> blocks;
  for (auto& [root, panels] : members) {
    if (std::any_of(panels.begin(), panels.end(), [&](Index panel) { return widths[panel] < narrow_width; }))
      blocks.push_back(std::move(panels));
  }
  return {std::move(blocks), std::ranges::min(widths)};
}

}  // namespace szego
