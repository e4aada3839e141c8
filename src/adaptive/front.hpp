#pragma once

#include <vector>

#include "base/numerics/dense.hpp"

namespace szego {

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

/// The fronts of one block, from the smallest cluster, and the values that they work on.
class Fronts {
 public:
  Fronts() = default;
  Fronts(std::vector<Front> fronts, Index rows, Index columns);

  /// Back-substitutes through all of them, or does the transpose.
  void substitute(bool transposed) const;

  /// By the block's columns and rows.
  mutable std::vector<double> at_columns, at_rows;

 private:
  void substitute(const Front& front) const;
  void substitute_transposed(const Front& front) const;

  std::vector<Front> fronts_;
  /// For one front.
  mutable std::vector<double> variables_, inner_;
};

}  // namespace szego
