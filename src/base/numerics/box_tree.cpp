#include "base/numerics/box_tree.hpp"

#include <algorithm>
#include <numeric>
#include <queue>
#include <utility>

namespace szego {

BoxTree::BoxTree(std::span<const Box> boxes) {
  std::vector<Index> items(boxes.size());
  std::iota(items.begin(), items.end(), 0);
  nodes_.reserve(2 * boxes.size());
  if (!items.empty()) build(boxes, items);
}

std::vector<Box> BoxTree::cover(std::size_t most) const {
  std::vector<Box> boxes;
  std::priority_queue<std::pair<double, std::size_t>> open;
  if (!nodes_.empty()) open.emplace(0, 0);
  while (!open.empty()) {
    const std::size_t at = open.top().second;
    const bool is_opened = nodes_[at].item < 0 && boxes.size() + open.size() < most;
    open.pop();
    if (!is_opened) {
      boxes.push_back(nodes_[at].box);
      continue;
    }
    for (const std::size_t child : {at + 1, nodes_[at + 1].after})
      open.emplace(nodes_[child].box.extent(), child);
  }
  return boxes;
}

void BoxTree::build(std::span<const Box> boxes, std::span<Index> items) {
  Box all;
  Box centres;
  for (const Index item : items) {
    all.include(boxes[item]);
    centres.include(boxes[item].centre());
  }
  const std::size_t at = nodes_.size();
  nodes_.push_back({all, 0, items.size() == 1 ? items[0] : -1});
  if (items.size() > 1) {
    const Complex spread = centres.high - centres.low;
    const Complex axis = spread.real() >= spread.imag() ? 1 : imaginary_unit;
    const std::size_t half = items.size() / 2;
    std::nth_element(
        items.begin(), items.begin() + static_cast<Index>(half), items.end(),
        [&](Index a, Index b) { return dot(boxes[a].centre(), axis) < dot(boxes[b].centre(), axis); });
    build(boxes, items.first(half));
    build(boxes, items.subspan(half));
  }
  nodes_[at].after = nodes_.size();
}

}  // namespace szego
