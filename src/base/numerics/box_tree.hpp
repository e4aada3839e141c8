#pragma once

#include <span>
#include <vector>

#include "base/numerics/plane.hpp"

namespace szego {

/// Finds those of many boxes that meet a given one, in about log n steps each.
class BoxTree {
 public:
  explicit BoxTree(std::span<const Box> boxes);

  /// Calls visit(index) for each. `visit` may shrink the box that `query` refers to.
  template <class Visit>
  void for_each_meeting(const Box& query, const Visit& visit) const {
    for (std::size_t at = 0; at < nodes_.size();) {
      const Node& node = nodes_[at];
      const bool meets = node.box.meets(query);
      if (meets && node.item >= 0) visit(node.item);
      at = meets ? at + 1 : node.after;
    }
  }

  /// At most so many boxes that hold all the others, and little beside them.
  [[nodiscard]] std::vector<Box> cover(std::size_t most) const;

 private:
  struct Node {
    Box box;
    /// The first node that is no descendant, and for a leaf its box's index.
    std::size_t after;
    Index item;
  };
  void build(std::span<const Box> boxes, std::span<Index> items);

  std::vector<Node> nodes_;
};

}  // namespace szego
