#include "equations/laplace/precondition/near_singular_blocks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <span>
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

/// Two panels or ghosts that face each other across a cell.
struct Gap {
  Index one, other;
  double width;
};

Index count_with_ghosts(const MeshPart& part) { return part.mesh.size() + std::ssize(part.ghosts); }

/// Those whose second panel is an own one.
std::vector<Gap> find_gaps(const MeshPart& part) {
  const Mesh& mesh = part.mesh;
  const Layout& layout = *mesh.layout;
  std::vector<Box> middles;
  for (const PointGroup& nodes : mesh.nodes) middles.push_back(nodes.box(0));
  const BoxTree tree(middles);
  std::vector<Gap> gaps;
  const auto add_gaps_of = [&](Index number, const Panel& panel, const PointGroup& nodes) {
    const Span& span = part.span(number);
    // A power panel is short beside the gaps at its corner.
    if (span.power > 1) return;
    std::optional<PanelMap> map;
    tree.for_each_meeting(nodes.box((1 + facing_width) * nodes.radius), [&](Index other) {
      if (other == number || mesh.spans[other].power > 1 ||
          mesh.cell_of(other) != layout.faces[span.face].cell ||
          are_back_to_back(layout, span, mesh.spans[other]) || share_a_cusp(layout, span, mesh.spans[other]))
        return;
      if (dot(panel.velocity[order / 2], mesh.panels[other].velocity[order / 2]) > 0) return;
      if (!map) map.emplace(panel);
      const std::optional<Complex> t = map->near_preimage(mesh.nodes[other].centre - nodes.centre);
      if (!t || t->imag() <= 0 || t->imag() > facing_width || std::abs(t->real()) > 1) return;
      const double width = t->imag() * std::max(1.0, nodes.radius / mesh.nodes[other].radius);
      if (width <= facing_width) gaps.push_back({number, other, width});
    });
  };
  for (Index panel = 0; panel < mesh.size(); ++panel)
    add_gaps_of(panel, mesh.panels[panel], mesh.nodes[panel]);
  for (Index ghost = mesh.size(); ghost < count_with_ghosts(part); ++ghost) {
    const Panel panel = make_panel(layout, part.span(ghost));
    add_gaps_of(ghost, panel, PanelMap(panel).nodes());
  }
  return gaps;
}

/// By panel and ghost: the least width of a gap beside it, negated so that the narrowest is the largest.
std::vector<double> negated_widths(const MeshPart& part, std::span<const Gap> gaps) {
  std::vector<double> values(count_with_ghosts(part), -infinity);
  for (const auto [one, other, width] : gaps) {
    for (const Index panel : {one, other}) values[panel] = std::max(values[panel], -width);
  }
  Components alone(std::ssize(values));
  part.spread_largest(alone, values);
  return values;
}

/// In a stack of thin cells, a slowly varying U or V is nearly free if the faces on both outsides leave it
/// so. A thick cell of like conductivity holds both.
void drop_harmless_stacks(const Border& border, const MeshPart& part, std::vector<Gap>& gaps) {
  const Mesh& mesh = part.mesh;
  const std::vector<double> widths = negated_widths(part, gaps);
  const auto is_in_gap = [&](Index panel) { return widths[panel] > -infinity; };
  Components stacks(std::ssize(widths));
  for (const auto [one, other, width] : gaps) stacks.join(one, other);
  // Each is 1 or 0.
  std::vector<double> holds_u(widths.size());
  std::vector<double> holds_v(widths.size());
  std::vector<double> has_interface(widths.size());
  const auto sigma = [&](Index panel) { return border.cell_of(mesh.face(panel)).sigma(); };
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    if (!is_in_gap(panel)) continue;
    const Face& face = mesh.face(panel);
    const Index twin = mesh.twin(panel);
    const bool is_mild = face.joins() && std::max(sigma(panel), sigma(twin)) <
                                             high_contrast * std::min(sigma(panel), sigma(twin));
    if (face.is_interface()) has_interface[panel] = 1;
    if (is_mild && is_in_gap(twin)) {
      stacks.join(panel, twin);
    } else if (!border.on(face).is_robin) {
      if (is_mild || border.on(face).given == Given::real_part) holds_u[panel] = 1;
      if (is_mild || border.on(face).given == Given::flux) holds_v[panel] = 1;
    }
  }
  for (std::vector<double>* findings : {&holds_u, &holds_v, &has_interface})
    part.spread_largest(stacks, *findings);
  std::erase_if(
      gaps, [&](const Gap& gap) { return holds_u[gap.one] * holds_v[gap.one] * has_interface[gap.one] > 0; });
}

}  // namespace

NearSingularBlocks find_near_singular_blocks(const Border& border, const MeshPart& part) {
  const Mesh& mesh = part.mesh;
  std::vector<Gap> gaps = find_gaps(part);
  if (!part.comm.any(!gaps.empty())) return {};
  drop_harmless_stacks(border, part, gaps);
  std::vector<double> widths = negated_widths(part, gaps);
  Components blocks(std::ssize(widths));
  for (const auto [one, other, width] : gaps) blocks.join(one, other);
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    const Index twin = mesh.twin(panel);
    if (widths[panel] == -infinity || twin < 0) continue;
    blocks.join(panel, twin);
    if (mesh.face(panel).is_interface()) widths[twin] = std::max(widths[twin], widths[panel]);
  }
  part.with_ghosts->fetch(widths.data(), widths.data() + mesh.size(), sizeof(double));
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    if (std::max(widths[panel], widths[part.next(panel)]) > -infinity) blocks.join(panel, part.next(panel));
  }
  std::vector<double> narrowest = widths;
  std::vector<double> ranks(widths.size(), part.comm.rank());
  for (std::vector<double>* values : {&narrowest, &ranks}) part.spread_largest(blocks, *values);
  NearSingularBlocks found;
  std::map<Index, std::size_t> places;
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    found.narrowest = std::min(found.narrowest, -widths[panel]);
    if (widths[panel] == -infinity || -narrowest[panel] >= narrow_width) continue;
    const auto [place, is_new] = places.try_emplace(blocks.root(panel), found.blocks.size());
    if (is_new) found.blocks.push_back({{}, static_cast<int>(ranks[panel])});
    found.blocks[place->second].panels.push_back(panel);
  }
  found.narrowest = part.comm.any(!found.blocks.empty()) ? part.comm.min(found.narrowest) : infinity;
  return found;
}

}  // namespace szego
