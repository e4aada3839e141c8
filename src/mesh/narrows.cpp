#include "mesh/narrows.hpp"

#include <algorithm>
#include <utility>

#include "mesh/clearance.hpp"

namespace szego {
namespace {

// The most by which a gap may vary along a panel, and by which a panel may outsize what is beside it on
// its own loop; and the same for another loop.
constexpr double widest_variation = 6;
constexpr double largest_beside_feature = 2;
// A corner with less room than this share of its longer side is graded down to that room at once.
constexpr double share_of_crowded_corner = 3e-3;

/// Whether two faces of one cell belong to different outlines, and do not meet.
bool are_apart(const Layout& layout, Index first, Index second) {
  const Face& one = layout.faces[first];
  const Face& other = layout.faces[second];
  if (one.loop != other.loop) return one.cell == other.cell;
  if (layout.loops[one.loop].wall >= 0 || one.role == Role::horizon || other.role == Role::horizon)
    return false;
  const auto meets = [&](Complex z) { return z == other.edge.start() || z == other.edge.end(); };
  const bool is_one_outline =
      one.wall >= 0 && one.wall == other.wall && one.outline == other.outline && one.shift == other.shift;
  return !is_one_outline && !meets(one.edge.start()) && !meets(one.edge.end());
}

}  // namespace

Narrows::Narrows(const Layout& layout, std::span<const Span> spans) : layout_(layout) {
  const Mesh mesh(layout, {spans.begin(), spans.end()});
  const Clearance clearance(mesh);
  std::vector<Box> boxes;
  for (Index number = 0; number < std::ssize(layout.faces); ++number) {
    const Face& face = layout.faces[number];
    if (!layout.corners[number].is_singular()) continue;
    // Where the exponent is whole, only the data can make a corner singular, and the solution will tell.
    if (layout.corners[number].is_junction && layout.corners[number].exponent > 1 - rounding_of_exponent)
      continue;
    const double room = clearance.at_corner(number);
    const double longer = std::ranges::max(layout.corners[number].sides);
    if (room > share_of_crowded_corner * std::min(longer, layout.extent)) continue;
    const ExtendedPoint vertex = layout.cell_of(face).medium.to_plane(face.edge.vertex(false));
    crowded_.push_back({vertex, face.cell, room});
    boxes.push_back({vertex.high, vertex.high});
  }
  crowded_tree_.emplace(std::exchange(boxes, {}));
  if (layout.loops.size() != 1 || !layout.is_plain()) {
    for (Index panel = 0; panel < mesh.size(); ++panel) {
      maps_.emplace_back(mesh.panels[panel]);
      boxes.push_back(mesh.nodes[panel].box(mesh.nodes[panel].radius));
      faces_.push_back(spans[panel].face);
    }
  }
  tree_.emplace(boxes);
}

bool Narrows::outsizes_a_corner(const PanelMap& map, Index cell) const {
  const double length = 2 * map.nodes().radius;
  bool found = false;
  crowded_tree_->for_each_meeting(map.nodes().box(length), [&](Index k) {
    const Crowded& corner = crowded_[k];
    found = found ||
            (corner.cell == cell &&
             length > std::max(corner.room,
                               widest_variation * map.rough_distance(corner.vertex - map.nodes().centre)));
  });
  return found;
}

bool Narrows::demands_split(const Span& span) const {
  const PanelMap own(make_panel(layout_, span));
  if (outsizes_a_corner(own, layout_.faces[span.face].cell)) return true;
  const PointGroup& nodes = own.nodes();
  const double length = 2 * nodes.radius;
  AtNodes<double> gaps;
  gaps.fill(length);
  bool has_small_feature = false;
  tree_->for_each_meeting(nodes.box(nodes.radius + length / largest_beside_feature), [&](Index other) {
    if (has_small_feature || !are_apart(layout_, faces_[other], span.face)) return;
    const PanelMap& map = maps_[other];
    const Complex shift = nodes.centre - map.nodes().centre;
    for (int j = 0; j < order; ++j) {
      const double gap = map.rough_distance(nodes.offset(j) + shift);
      gaps[j] = std::min(gaps[j], gap);
      has_small_feature =
          has_small_feature ||
          (layout_.faces[faces_[other]].loop == layout_.faces[span.face].loop ? widest_variation
                                                                              : largest_beside_feature) *
                  std::max(gap, 2 * map.nodes().radius) <
              length;
    }
  });
  return has_small_feature || std::ranges::max(gaps) > widest_variation * std::ranges::min(gaps);
}

}  // namespace szego
