#pragma once

#include <vector>

#include "adaptive/block_matrix.hpp"
#include "base/cauchy/cluster_tree.hpp"

namespace szego {

/// The clusters of a block's panels, and the order in which a factorisation takes them.
struct EliminationTree {
  explicit EliminationTree(const BlockMatrix& matrix);

  /// The leaves: one panel's index in the block, which its partner goes with.
  std::vector<Index> leaves;
  /// Its groups are the leaves.
  ClusterTree tree;
  /// The clusters from the smallest, so that a large one meets only the skeletons of the small ones in a
  /// corner.
  std::vector<int> sequence;

  /// Some rows and columns of the margin.
  struct Lines {
    std::vector<Index> rows, columns;
  };
  /// By cluster: those of whose cells it is the smallest to hold every panel.
  std::vector<Lines> within;
  /// By cell: those that reach it, and the number of its panels in the block.
  std::vector<Lines> on_cells;
  std::vector<Index> cell_sizes;
};

}  // namespace szego
