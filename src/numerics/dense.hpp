#pragma once

#include <optional>
#include <span>
#include <utility>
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
  [[nodiscard]] const double* data() const { return entries_.data(); }

 private:
  Index rows_, columns_;
  std::vector<double> entries_;
};

DenseMatrix operator*(const DenseMatrix& a, const DenseMatrix& b);
DenseMatrix transposed(const DenseMatrix& a);

/// A = left·diag(sizes)·right_transposed, with the sizes falling.
struct SingularValueDecomposition {
  DenseMatrix left;
  std::vector<double> sizes;
  DenseMatrix right_transposed;
};
/// For an A with no fewer rows than columns.
SingularValueDecomposition singular_value_decomposition(DenseMatrix a);

/// Minimises ‖Ax − b‖ by the SVD. Singular values below `cutoff` times the largest count as zero.
std::vector<double> least_squares(DenseMatrix a, std::vector<double> b, double cutoff);

/// Throws Error for a singular matrix.
DenseMatrix inverse(DenseMatrix a);

/// The lower triangle of AᵀA, for an A that is stored by rows.
DenseMatrix gram_of_rows(std::span<const double> entries, Index rows, Index columns);

/// The factor L of a symmetric positive definite matrix L·Lᵀ.
class Cholesky {
 public:
  /// Reads the lower triangle. Gives nothing for a matrix that is not positive definite.
  static std::optional<Cholesky> of(DenseMatrix matrix);
  /// Replaces x by L⁻¹x, or by L⁻ᵀx.
  void divide(std::span<double> x, bool transposed) const;

 private:
  explicit Cholesky(std::vector<double> columns) : columns_(std::move(columns)) {}

  /// Each from its diagonal down, with the inverse in the diagonal's place.
  std::vector<double> columns_;
};

/// G^{−1/2} for a symmetric positive definite G.
DenseMatrix inverse_square_root(DenseMatrix gram);

}  // namespace szego
