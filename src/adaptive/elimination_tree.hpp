#pragma once

#include <span>
#include <vector>

#include "adaptive/bordered_block.hpp"
#include "base/cauchy/cluster_tree.hpp"

namespace szego {

/// The clusters of a block's panels, and the order in which a factorisation takes them.
struct EliminationTree {
  /// Panels that are taken together, by their indices in the block, and the margin's lines that they hold
  /// already.
  struct Leaf {
    std::vector<Index> members, lines{};
  };

  /// It also finds a cluster for each of the `loose` lines.
  EliminationTree(const BorderedBlock& matrix, std::span<const Leaf> leaves, std::span<const Index> loose);

  /// Its groups are the leaves.
  ClusterTree tree;
  /// The clusters from the smallest, so that a large one meets only the skeletons of the small ones in a
  /// corner.
  std::vector<int> sequence;
  /// By cluster: the lines of whose panels it is the smallest to hold all.
  std::vector<std::vector<Index>> within;
};

}  // namespace szego
