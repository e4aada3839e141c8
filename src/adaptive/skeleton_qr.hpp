#pragma once

#include <span>
#include <utility>
#include <vector>

#include "adaptive/block_matrix.hpp"

namespace szego {

/// A matrix P that makes the columns of a block orthonormal, up to a tolerance: the inverse of R in its QR
/// factorisation.
///
/// It comes from recursive skeletonisation. Seen from outside, a cluster of panels has only a few rows and
/// columns, its skeleton. Its other columns are eliminated by a dense QR, and neighbours are then merged.
/// Along curves the cost grows like the number of nodes.
class SkeletonQr {
 public:
  /// Singular values below the tolerance are not inverted.
  SkeletonQr(const BlockMatrix& matrix, double tolerance);

  /// The columns that P has beyond the block's unknowns.
  [[nodiscard]] Index added() const { return added_; }
  /// Applies P or its transpose in place, to a rank's own columns and to the added ones.
  void apply(std::span<double> y, std::span<double> added, bool transposed) const;

  /// The elimination in one cluster. Its variables are its columns, with the skeleton's last, and then what
  /// the columns outside give at the skeleton's rows.
  struct Front {
    std::vector<Index> columns, skeleton_rows;
    /// The rows of R for the eliminated columns.
    DenseMatrix factor;
    /// Those columns as mixtures of the skeleton's.
    DenseMatrix mixture;
    /// The skeleton rows of the clusters within it, and what the variables give there from outside each.
    std::vector<Index> inner_rows;
    DenseMatrix coupling;
  };

 private:
  void substitute(const Front& front) const;
  void substitute_transposed(const Front& front) const;

  /// From the smallest cluster.
  std::vector<Front> fronts_;
  /// The block's columns that are in use, each with its own column or with −1 less its place among the added.
  std::vector<std::pair<Index, Index>> places_;
  Index added_ = 0;
  /// By the block's columns and rows, and for one front.
  mutable std::vector<double> at_columns_, at_rows_, variables_, inner_;
};

}  // namespace szego
