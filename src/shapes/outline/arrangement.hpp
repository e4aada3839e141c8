#pragma once

#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "base/numerics/box_tree.hpp"
#include "shapes/outline/edge.hpp"

namespace szego {

/// Paths that are nearer than this share of the smaller one's extent touch.
inline constexpr double touching = 1e-13;

/// The paths of a domain together, with searches that cost about log n each. The paths must outlive it.
class Arrangement {
 public:
  explicit Arrangement(std::vector<const Path*> paths);

  struct Contact {
    /// The second path is never the earlier one, and may be the same.
    Index first, second;
    Complex place;
  };
  /// A place where paths cross or touch.
  [[nodiscard]] std::optional<Contact> find_contact() const;
  /// The closed paths that enclose a given one. The paths must not cross.
  [[nodiscard]] std::vector<Index> paths_around(Index path) const;
  /// The closed paths that enclose a point.
  [[nodiscard]] std::vector<Index> paths_around(Complex z) const { return paths_around(z, no_path); }
  static constexpr Index no_path = -1;
  /// The distance from a point to the nearest path but one, to a few per cent, if that is below `limit`.
  [[nodiscard]] double clearance(Complex z, Index own_path, double limit) const;

  struct Entry {
    Index path, edge;
  };
  [[nodiscard]] const Edge& edge_of(Entry entry) const { return paths_[entry.path]->edges[entry.edge]; }
  [[nodiscard]] double extent_of(Index path) const { return path_boxes_[path].extent(); }
  /// Visits the edges that may be within a share of a path's extent, or of `largest_extent`, of each other.
  /// The earlier comes first.
  void for_each_pair(double share, double largest_extent,
                     const std::function<void(Entry, Entry)>& visit) const;
  /// Where two edges cross or touch, other than at the vertex between neighbours.
  [[nodiscard]] std::optional<Complex> contact_of(Entry first, Entry second) const;

 private:
  /// Calls visit(entry) for the edges whose boxes meet one that it may shrink.
  template <class Visit>
  void for_each_edge_in(const Box& query, const Visit& visit) const;
  [[nodiscard]] std::vector<Index> paths_around(Complex z, Index own_path) const;

  std::vector<const Path*> paths_;
  std::vector<Entry> entries_;
  std::vector<Box> edge_boxes_, path_boxes_;
  /// A few edges in a row make a leaf, so a hole takes one. These are their first entries, and one beyond.
  std::vector<Index> leaf_starts_;
  /// For the paths with many edges.
  std::map<Index, BoxTree> edges_by_path_;
  std::optional<BoxTree> leaf_tree_, path_tree_;
};

}  // namespace szego
