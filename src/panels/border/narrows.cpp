#include "panels/border/narrows.hpp"

#include <algorithm>
#include <cmath>

#include "panels/border/clearance.hpp"

namespace szego {
namespace {

// The most by which a gap may vary along a panel, and by which a panel may outsize its neighbours.
constexpr double widest_variation = 6;

/// Whether two faces of one cell belong to different outlines, and do not meet.
bool are_apart(const Border& border, Index first, Index second) {
  const Face& one = border.faces[first];
  const Face& other = border.faces[second];
  if (one.loop != other.loop) return one.cell == other.cell;
  if (border.loops[one.loop].wall >= 0 || one.role == Role::horizon || other.role == Role::horizon)
    return false;
  const auto meets = [&](Complex z) { return z == other.edge.start() || z == other.edge.end(); };
  const bool is_one_outline =
      one.wall >= 0 && one.wall == other.wall && one.outline == other.outline && one.shift == other.shift;
  return !is_one_outline && !meets(one.edge.start()) && !meets(one.edge.end());
}

}  // namespace

Narrows::Narrows(const Border& border, std::span<const Span> spans) : border_(border) {
  std::vector<Box> boxes;
  for (const Span& span : spans) {
    const PointGroup& nodes = maps_.emplace_back(make_panel(border, span)).nodes();
    boxes.push_back(nodes.box(nodes.radius));
    faces_.push_back(span.face);
  }
  tree_.emplace(boxes);
}

bool Narrows::demands_split(const Span& span) const {
  const PointGroup nodes = PanelMap(make_panel(border_, span)).nodes();
  const double length = 2 * nodes.radius;
  AtNodes<double> gaps;
  gaps.fill(length);
  bool has_small_feature = false;
  tree_->for_each_meeting(nodes.box(nodes.radius + length / widest_variation), [&](Index other) {
    if (has_small_feature || !are_apart(border_, faces_[other], span.face)) return;
    const PanelMap& map = maps_[other];
    const Complex shift = nodes.centre - map.nodes().centre;
    for (int j = 0; j < order; ++j) {
      const double gap = distance_to_panel(map, nodes.offset(j) + shift);
      gaps[j] = std::min(gaps[j], gap);
      has_small_feature =
          has_small_feature || widest_variation * std::max(gap, 2 * map.nodes().radius) < length;
    }
  });
  return has_small_feature || std::ranges::max(gaps) > widest_variation * std::ranges::min(gaps);
}

}  // namespace szego
