#include "shapes/drawings/faces/contacts.hpp"

#include <algorithm>

#include "shapes/drawings/faces/welding.hpp"

namespace szego {
namespace {

// Loops that come near in one spot only pass each other. To run along, they must do so this many gaps apart.
constexpr double gaps_in_stretch = 10;

/// Round the vertices of two loops that lie near the other loop.
struct NearVertices {
  Box on_the_curve{}, at_a_sliver{};
};

bool is_stretch(const Box& box, double gap) {
  return box.low.real() <= box.high.real() && box.extent() > gaps_in_stretch * gap;
}

}  // namespace

Contacts find_contacts(const Arrangement& arrangement, std::span<const Path* const> loops, const Slack& slack,
                       const std::function<bool(Index, Index)>& may_join) {
  using Entry = Arrangement::Entry;
  const auto same_curve = [&](Index smaller) { return slack.same_curve * arrangement.extent_of(smaller); };
  const auto sliver = [&](Index larger) { return slack.widest_sliver * arrangement.extent_of(larger); };
  Contacts contacts;
  std::map<std::pair<Index, Index>, NearVertices> near;
  arrangement.for_each_pair(slack.widest_sliver, infinity, [&](Entry first, Entry second) {
    const std::pair pair(first.path, second.path);
    if (contacts.contains(pair)) return;
    bool is_met = false;
    for (const auto& [own, other] : {std::pair(first, second), std::pair(second, first)}) {
      if (first.path == second.path) break;
      const Edge& edge = arrangement.edge_of(own);
      const double gap = foot_within(arrangement.edge_of(other), edge.start(), sliver(first.path)).second;
      if (!(gap <= sliver(first.path))) continue;
      NearVertices& vertices = near[pair];
      if (gap <= same_curve(second.path)) vertices.on_the_curve.include(edge.start());
      if (!edge.smooth_start) vertices.at_a_sliver.include(edge.start());
      is_met = is_stretch(vertices.on_the_curve, same_curve(second.path));
    }
    if (is_met || arrangement.contact_of(first, second)) contacts.emplace(pair, Contact::meeting);
  });
  for (const auto& [pair, vertices] : near) {
    const auto [larger, smaller] = pair;
    if (contacts.contains(pair) || !is_stretch(vertices.at_a_sliver, sliver(larger)) ||
        !may_join(larger, smaller))
      continue;
    // The gap between a loop and its hole is a thin wall.
    const auto lies_within = [&](Index inner, Index outer) {
      return std::ranges::binary_search(arrangement.paths_around(loops[inner]->edges[0].start()), outer);
    };
    if (!lies_within(smaller, larger) && !lies_within(larger, smaller))
      contacts.emplace(pair, Contact::across_gap);
  }
  return contacts;
}

}  // namespace szego
