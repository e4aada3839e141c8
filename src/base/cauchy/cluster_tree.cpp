#include "base/cauchy/cluster_tree.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace szego {
namespace {

// Expansions are moved by powers of the step between two centres over the radius, which must not overflow.
constexpr double least_step = 1e-3;
// A cut through the very middle would often run along a line of symmetry, and so part a cusp or a corner.
constexpr double share_below_cut = 0.4763;

/// How far a group reaches from a point, if that is more than `known`. Sums pass a group by only beyond its
/// softening length.
double reach_from(const ExtendedPoint& point, const PointGroup& group, double known) {
  const Complex shift = group.centre - point;
  const double softening = std::isfinite(group.softening) ? group.softening : 0;
  if (modulus(shift + group.disc) + group.radius + softening <= known) return known;
  double square = 0;
  for (int j = 0; j < order; ++j) square = std::max(square, squared(group.seen_from(point, j)));
  return std::max(known, std::sqrt(square) + softening);
}

void build(std::span<const PointGroup> all, int leaf_size, int first, int last, ClusterTree& tree) {
  const std::span<int> groups = std::span(tree.groups).subspan(first, last - first);
  const ExtendedPoint origin = all[groups[0]].centre.moved(all[groups[0]].disc);
  const auto place = [&](int group) { return all[group].centre - origin + all[group].disc; };
  Box discs;
  Box centres;
  for (const int group : groups) {
    centres.include(place(group));
    for (const int j : {0, order / 2, order - 1}) discs.include(all[group].seen_from(origin, j));
  }
  const std::size_t at = tree.clusters.size();
  tree.clusters.push_back({origin.moved(discs.centre()), 0, first, last});
  std::vector<std::size_t> children;
  if (last - first > leaf_size) {
    const Complex spread = centres.high - centres.low;
    const Complex axis = spread.real() >= spread.imag() ? 1 : imaginary_unit;
    const auto is_low = [&](int group) {
      return dot(place(group) - centres.low - share_below_cut * spread, axis) < 0;
    };
    auto low = static_cast<int>(std::partition(groups.begin(), groups.end(), is_low) - groups.begin());
    if (low == 0 || low == last - first) low = (last - first) / 2;
    build(all, leaf_size, first, first + low, tree);
    children = {at + 1, tree.clusters.size()};
    tree.clusters[at].second_child = static_cast<int>(children[1]);
    build(all, leaf_size, first + low, last, tree);
  }
  Cluster& cluster = tree.clusters[at];
  const auto is_too_near = [&](std::size_t child) {
    return modulus(tree.clusters[child].centre - cluster.centre) < least_step * cluster.radius;
  };
  do {
    cluster.centre = cluster.centre.moved(3 * least_step * cluster.radius);
    // A lone point still needs a scale.
    cluster.radius = 1e-40 * modulus(origin.high) + 1e-140;
    for (const int group : groups) cluster.radius = reach_from(cluster.centre, all[group], cluster.radius);
  } while (std::any_of(children.begin(), children.end(), is_too_near));
}

}  // namespace

ClusterTree::ClusterTree(std::span<const PointGroup> all, int leaf_size, std::span<const Index> ends)
    : groups(all.size()) {
  std::iota(groups.begin(), groups.end(), 0);
  const Index whole = std::ssize(all);
  int first = 0;
  for (const Index end : ends.empty() ? std::span(&whole, 1) : ends) {
    roots.push_back(end > first ? std::ssize(clusters) : -1);
    if (end > first) build(all, leaf_size, first, static_cast<int>(end), *this);
    first = static_cast<int>(end);
  }
}

}  // namespace szego
