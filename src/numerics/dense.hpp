#pragma once

#include <vector>

#include "szego/types.hpp"

namespace szego {

/// A real matrix stored by columns, as LAPACK wants it.
class DenseMatrix {
 public:
  DenseMatrix(Index rows, Index columns) : rows_(rows), columns_(columns), entries_(rows * columns) {}
  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index columns() const { return columns_; }
  double& operator()(Index i, Index j) { return entries_[i + j * rows_]; }
  double operator()(Index i, Index j) const { return entries_[i + j * rows_]; }
  [[nodiscard]] double* data() { return entries_.data(); }

 private:
  Index rows_, columns_;
  std::vector<double> entries_;
};

/// Minimises ‖Ax − b‖ by the SVD. Singular values below `cutoff` times the largest count as zero.
std::vector<double> least_squares(DenseMatrix a, std::vector<double> b, double cutoff);

/// Throws Error for a singular matrix.
DenseMatrix inverse(DenseMatrix a);

/// G^{−1/2} for a symmetric positive definite G.
DenseMatrix inverse_square_root(DenseMatrix gram);

}  // namespace szego
