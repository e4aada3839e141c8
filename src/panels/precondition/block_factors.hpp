#pragma once

#include <span>
#include <vector>

#include "numerics/dense.hpp"
#include "panels/relation/relation.hpp"

namespace szego {

/// Makes the columns of each near-singular block orthonormal over the block's own rows. All is collective.
class BlockFactors {
 public:
  /// The relation must outlive it.
  explicit BlockFactors(const PanelRelation& relation);

  /// As NearSingularBlocks has it, and infinite if there are none.
  [[nodiscard]] double narrowest_gap() const { return narrowest_; }
  /// Takes a rank's own entries.
  void scale_columns(std::span<double> y, bool transposed) const;

 private:
  struct Block {
    std::vector<Index> panels;
    Cholesky factor;
    /// Where its values stand among those that the ranks exchange; −1 if one rank owns them all.
    Index shared_from;
  };

  const PanelRelation& relation_;
  /// Those of which this rank owns a panel.
  std::vector<Block> blocks_;
  Index shared_values_ = 0;
  double narrowest_ = infinity;
};

}  // namespace szego
