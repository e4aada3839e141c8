#include "mesh/face_tree.hpp"

#include <algorithm>
#include <iterator>

namespace szego {
namespace {

constexpr Index faces_in_leaf = 4;

}  // namespace

FaceTree::FaceTree(const Layout& layout) {
  std::vector<Box> boxes;
  for (const Loop& loop : layout.loops) {
    for (Index first = loop.first; first < loop.end; first += faces_in_leaf) {
      starts_.push_back(first);
      Box& box = boxes.emplace_back();
      for (Index face = first; face < std::min(first + faces_in_leaf, loop.end); ++face)
        box.include(layout.faces[face].edge.box().grown(layout.faces[face].length / 2));
    }
  }
  starts_.push_back(std::ssize(layout.faces));
  tree_.emplace(boxes);
}

}  // namespace szego
