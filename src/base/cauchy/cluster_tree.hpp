#pragma once

#include <span>
#include <vector>

#include "base/cauchy/point_group.hpp"

namespace szego {

/// A disc round some groups of points.
struct Cluster {
  ExtendedPoint centre;
  double radius;
  /// Its groups are those of ClusterTree::groups from `first` up to `last`.
  int first, last;
  /// A leaf has no children. The first child follows its parent.
  int second_child = 0;

  [[nodiscard]] bool is_leaf() const { return second_child == 0; }
  [[nodiscard]] int size() const { return last - first; }
};

/// Halves the plane again and again, to any depth, until a cluster has at most `leaf_size` groups.
struct ClusterTree {
  /// A parent comes before its children.
  std::vector<Cluster> clusters;
  std::vector<int> groups;
  /// Of each part, or −1 for an empty one.
  std::vector<Index> roots;

  /// Each part gets a tree of its own. `ends` has the group after each one's last; by default there is one.
  ClusterTree(std::span<const PointGroup> all, int leaf_size, std::span<const Index> ends = {});
};

}  // namespace szego
