#pragma once

#include <optional>
#include <vector>

#include "base/numerics/box_tree.hpp"
#include "mesh/layout.hpp"

namespace szego {

/// Finds the faces near a place, in the user's plane. Its leaves are a few faces in a row, so a hole takes
/// one.
class FaceTree {
 public:
  explicit FaceTree(const Layout& layout);

  /// Calls visit(face) for each that lies within half its own length of the box, and for some more. `visit`
  /// may shrink the box that `query` refers to.
  template <class Visit>
  void for_each_near(const Box& query, const Visit& visit) const {
    tree_->for_each_meeting(query, [&](Index leaf) {
      for (Index face = starts_[leaf]; face < starts_[leaf + 1]; ++face) visit(face);
    });
  }

 private:
  std::vector<Index> starts_;
  std::optional<BoxTree> tree_;
};

}  // namespace szego
