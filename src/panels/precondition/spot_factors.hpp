#pragma once

#include <span>
#include <vector>

#include "numerics/dense.hpp"
#include "panels/relation/relation.hpp"

namespace szego {

/// Makes the columns of each hard spot orthonormal over the spot's own rows. All is collective.
class SpotFactors {
 public:
  /// The relation must outlive it.
  explicit SpotFactors(const PanelRelation& relation);

  [[nodiscard]] bool has_spots() const { return has_spots_; }
  /// Takes a rank's own entries.
  void scale_columns(std::span<double> y, bool transposed) const;

 private:
  struct Spot {
    std::vector<Index> panels;
    Cholesky factor;
    /// Where its values stand among those that the ranks exchange; −1 if one rank owns them all.
    Index shared_from;
  };

  const PanelRelation& relation_;
  /// Those of which this rank owns a panel.
  std::vector<Spot> spots_;
  Index shared_values_ = 0;
  bool has_spots_ = false;
};

}  // namespace szego
