#include "base/parallel/lookup.hpp"

#include <cstddef>
#include <iterator>

#include "base/numerics/box_tree.hpp"

namespace szego {
namespace {

// A rank tells the others what it wants by so many boxes.
constexpr std::size_t boxes_in_cover = 64;

}  // namespace

void unite_each(const Comm& comm, std::span<Box> boxes) {
  for (Box& box : boxes) box.low = -box.low;
  comm.max_each({reinterpret_cast<double*>(boxes.data()), boxes.size_bytes() / sizeof(double)});
  for (Box& box : boxes) box.low = -box.low;
}

std::vector<std::vector<int>> wanted_by_others(const Comm& comm, std::span<const Box> wanted,
                                               std::span<const Box> boxes) {
  std::vector<std::vector<int>> indices(comm.size());
  if (comm.size() == 1) return indices;
  std::vector<Keyed<Box>> cover;
  for (const Box& box : BoxTree(wanted).cover(boxes_in_cover)) cover.push_back({comm.rank(), box});
  Box all;
  for (const Box& box : boxes) all.include(box);
  std::vector<Box> near;
  std::vector<Index> ranks;
  for (const auto& [rank, box] : comm.joined(cover)) {
    if (rank == comm.rank() || !box.meets(all)) continue;
    near.push_back(box);
    ranks.push_back(rank);
  }
  const BoxTree tree(near);
  for (int index = 0; index < std::ssize(boxes); ++index) {
    tree.for_each_meeting(boxes[index], [&](Index k) {
      std::vector<int>& list = indices[ranks[k]];
      if (list.empty() || list.back() != index) list.push_back(index);
    });
  }
  return indices;
}

}  // namespace szego
