#include "shapes/drawings/faces/loose_ends.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <map>
#include <numeric>
#include <utility>
#include <variant>

#include "base/numerics/box_tree.hpp"
#include "shapes/drawings/sketch/drawing_fault.hpp"

namespace szego {
namespace {

// Ends within this share of the drawing's extent are one point.
constexpr double same_point = 1e-9;
// A gap of up to this share of the extent of the curves that it would close is no accident.
constexpr double suspect_gap = 0.1;
// An end is compared with at most this many others.
constexpr std::size_t most_neighbours = 16;

/// The ends at each node, by the node's root. If it `prunes`, edges that dangle are left out.
std::vector<std::vector<Index>> stars_of(Components& nodes, bool prunes) {
  std::vector<std::vector<Index>> stars(nodes.size());
  for (Index end = 0; end < nodes.size(); ++end) {
    if (nodes.root(end) != nodes.root(end ^ 1)) stars[nodes.root(end)].push_back(end);
  }
  if (!prunes) return stars;
  for (Index first = 0; first < nodes.size(); ++first) {
    for (Index node = first; stars[node].size() == 1;) {
      const Index other = stars[node][0] ^ 1;
      stars[node].clear();
      std::erase(stars[node = nodes.root(other)], other);
    }
  }
  return stars;
}

}  // namespace

LooseEnds::LooseEnds(std::span<const LooseEdge> edges, const Slack& slack, double extent)
    : edges_(edges), widest_gap_(slack.widest_gap * extent), nodes_(2 * std::ssize(edges)) {
  std::vector<Index> ends(nodes_.size());
  std::iota(ends.begin(), ends.end(), 0);
  for (const auto& [gap, end, other] : pairs_among(ends, [&](Index) { return same_point * extent; }))
    nodes_.join(end, other);
  gaps_closed_ =
      std::ssize(join_lone_ends(nodes_, std::vector(ends.size(), true), [&](Index) { return widest_gap_; }));
}

std::vector<LooseEnds::Pair> LooseEnds::pairs_among(const std::vector<Index>& ends,
                                                    const Reach& reach_of) const {
  std::vector<Box> boxes;
  boxes.reserve(ends.size());
  for (const Index end : ends) boxes.push_back({place(end), place(end)});
  const BoxTree tree(boxes);
  std::vector<Pair> pairs;
  for (const Index end : ends) {
    const Box point{place(end), place(end)};
    std::vector<Pair> near;
    double reach = reach_of(end);
    Box query = point.grown(reach);
    tree.for_each_meeting(query, [&](Index other) {
      const double gap = modulus(place(ends[other]) - place(end));
      if (ends[other] == end || gap > reach) return;
      near.emplace_back(gap, end, ends[other]);
      if (near.size() < 2 * most_neighbours) return;
      std::ranges::sort(near);
      near.resize(most_neighbours);
      reach = std::get<0>(near.back());
      query = reach > 0 ? point.grown(reach) : Box{};
    });
    pairs.insert(pairs.end(), near.begin(), near.end());
  }
  std::ranges::sort(pairs);
  return pairs;
}

std::vector<LooseEnds::Pair> LooseEnds::join_lone_ends(Components& nodes, const std::vector<bool>& is_free,
                                                       const Reach& reach_of) const {
  std::vector<Index> lone;
  for (const std::vector<Index>& star : stars_of(nodes, false)) {
    if (star.size() == 1 && is_free[star[0]]) lone.push_back(star[0]);
  }
  std::vector<bool> is_joined(nodes.size());
  std::vector<Pair> joined;
  for (const auto& [gap, end, other] : pairs_among(lone, reach_of)) {
    if (is_joined[end] || is_joined[other] || end == (other ^ 1)) continue;
    is_joined[end] = is_joined[other] = true;
    nodes.join(end, other);
    joined.emplace_back(gap, end, other);
  }
  return joined;
}

std::vector<std::vector<Index>> LooseEnds::simple_chains() {
  const std::vector<std::vector<Index>> stars = stars_of(nodes_, true);
  std::vector<std::vector<Index>> chains;
  std::vector<bool> is_seen(edges_.size());
  for (const std::vector<Index>& star : stars) {
    if (star.size() != 2 || is_seen[star[0] / 2]) continue;
    std::vector<Index> chain;
    for (Index end = star[0]; !is_seen[end / 2];) {
      is_seen[end / 2] = true;
      chain.push_back(end);
      const std::vector<Index>& next = stars[nodes_.root(end ^ 1)];
      if (next.size() != 2) break;
      end = next[next[0] == (end ^ 1) ? 1 : 0];
    }
    if (nodes_.root(chain.back() ^ 1) == nodes_.root(star[0])) chains.push_back(std::move(chain));
  }
  return chains;
}

void LooseEnds::refuse_wide_gap(const std::vector<bool>& is_free) const {
  if (std::ranges::find(is_free, true) == is_free.end()) return;
  Components nodes = nodes_;
  Components curves = nodes_;
  for (Index end = 0; end < nodes.size(); end += 2) curves.join(end, end + 1);
  std::map<Index, Box> boxes;
  for (Index end = 0; end < nodes.size(); ++end) boxes[curves.root(end)].include(place(end));
  const std::vector<Pair> gaps = join_lone_ends(
      nodes, is_free, [&](Index end) { return suspect_gap * boxes[curves.root(end)].extent(); });
  const std::vector<std::vector<Index>> stars = stars_of(nodes, true);
  for (auto gap = gaps.rbegin(); gap != gaps.rend(); ++gap) {
    const auto [width, end, other] = *gap;
    if (stars[nodes.root(end)].empty()) continue;
    throw DrawingFault(
        fmt::format("a loop has a gap of {:.2g} between z = {{}} and {}, and szego closes only those of up "
                    "to {:.2g}; close it in the drawing, or leave its layer out with `layers`",
                    width, brief(place(other)), widest_gap_),
        place(end));
  }
}

}  // namespace szego
