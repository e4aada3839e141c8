#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "numerics/box_tree.hpp"
#include "outline/edge.hpp"

namespace szego {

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

 private:
  struct Entry {
    Index path, edge;
  };
  [[nodiscard]] const Edge& edge_of(Index entry) const {
    return paths_[entries_[entry].path]->edges[entries_[entry].edge];
  }
  [[nodiscard]] std::vector<Index> paths_around(Complex z, Index own_path) const;
  [[nodiscard]] std::optional<Complex> contact_of(Index first, Index second) const;

  std::vector<const Path*> paths_;
  std::vector<Entry> entries_;
  std::vector<Box> edge_boxes_, path_boxes_;
  std::vector<BoxTree> edges_by_path_;
  std::optional<BoxTree> edge_tree_, path_tree_;
};

}  // namespace szego
