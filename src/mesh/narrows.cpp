#include "mesh/narrows.hpp"

#include <algorithm>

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

Narrows::Narrows(const Layout& layout)
    : layout_(layout),
      clearance_(layout),
      has_corners_(std::ranges::any_of(layout.corners.changed(), &Corner::is_singular)),
      is_one_outline_(layout.loops.size() == 1 && layout.is_plain()) {}

double Narrows::room_if_crowded(Index face) const {
  const Corner& corner = layout_.corners[face];
  // Where the exponent is whole, only the data can make a corner singular, and the solution will tell.
  if (!corner.is_singular() || (corner.is_junction && corner.exponent > 1 - rounding_of_exponent))
    return infinity;
  const auto [known, is_new] = rooms_.try_emplace(face, infinity);
  if (!is_new) return known->second;
  const double room = clearance_.at_corner(face);
  if (room <= share_of_crowded_corner * std::min(std::ranges::max(corner.sides), layout_.extent))
    known->second = room;
  return known->second;
}

bool Narrows::outsizes_a_corner(const PanelMap& map, const Cell& cell) const {
  const PointGroup& nodes = map.nodes();
  const double length = 2 * nodes.radius;
  double reach = length;
  clearance_.for_each_face_near(cell, nodes.centre.high + nodes.disc, reach, [&](const Face& face) {
    const double room = room_if_crowded(face.number);
    if (length > room &&
        length > widest_variation *
                     map.rough_distance(cell.medium.to_plane(face.edge.vertex(false)) - nodes.centre))
      reach = -1;
  });
  return reach < 0;
}

bool Narrows::outsizes_a_gap(const PanelMap& own, const Face& face) const {
  const PointGroup& nodes = own.nodes();
  const double length = 2 * nodes.radius;
  AtNodes<double> gaps;
  gaps.fill(length);
  double reach = nodes.radius + length / largest_beside_feature;
  const Box query = nodes.box(reach);
  clearance_.for_each_face_near(layout_.cell_of(face), query.centre(), reach, [&](const Face& other) {
    if (!are_apart(layout_, other.number, face.number)) return;
    const double allowed = other.loop == face.loop ? widest_variation : largest_beside_feature;
    for (const PanelMap& map : clearance_.panels_of(other)) {
      if (!map.nodes().box(map.nodes().radius).meets(query)) continue;
      const Complex shift = nodes.centre - map.nodes().centre;
      for (int j = 0; j < order; ++j) {
        const double gap = map.rough_distance(nodes.offset(j) + shift);
        gaps[j] = std::min(gaps[j], gap);
        if (allowed * std::max(gap, 2 * map.nodes().radius) < length) reach = -1;
      }
    }
  });
  return reach < 0 || std::ranges::max(gaps) > widest_variation * std::ranges::min(gaps);
}

bool Narrows::demands_split(const Span& span) const {
  const PanelMap own(make_panel(layout_, span));
  const Face& face = layout_.faces[span.face];
  return (!is_one_outline_ && outsizes_a_gap(own, face)) ||
         (has_corners_ && outsizes_a_corner(own, layout_.cell_of(face)));
}

}  // namespace szego
