#include "panels/border/narrows.hpp"

#include <algorithm>
#include <cmath>

#include "panels/border/clearance.hpp"

namespace szego {
namespace {

// The most by which a gap may vary along a panel, and by which a panel may outsize its neighbours.
constexpr double widest_variation = 6;

}  // namespace

Narrows::Narrows(const Border& border, std::span<const Span> spans) : border_(border) {
  std::vector<Box> boxes;
  for (const Span& span : spans) {
    const PointGroup& nodes = maps_.emplace_back(make_panel(border, span)).nodes();
    boxes.push_back(nodes.box(nodes.radius));
    loops_.push_back(border.faces[span.face].loop);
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
    if (loops_[other] == border_.faces[span.face].loop || has_small_feature) return;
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
