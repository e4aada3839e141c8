#include "numerics/dense.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/simd.hpp"

// Mach-O puts an underscore before every symbol.
#ifdef __APPLE__
#define SZEGO_FORTRAN(name) __asm__("_" #name "_")
#else
#define SZEGO_FORTRAN(name) __asm__(#name "_")
#endif

// PETSc's declarations would tie the evaluation of a result to PETSc. Fortran passes the lengths of texts
// last.
extern "C" {
void lapack_gelsd(const int*, const int*, const int*, double*, const int*, double*, const int*, double*,
                  const double*, int*, double*, const int*, int*, int*) SZEGO_FORTRAN(dgelsd);
void lapack_gesv(const int*, const int*, double*, const int*, int*, double*, const int*, int*)
    SZEGO_FORTRAN(dgesv);
void lapack_potrf(const char*, const int*, double*, const int*, int*, std::size_t) SZEGO_FORTRAN(dpotrf);
void lapack_syev(const char*, const char*, const int*, double*, const int*, double*, double*, const int*,
                 int*, std::size_t, std::size_t) SZEGO_FORTRAN(dsyev);
void lapack_gesvd(const char*, const char*, const int*, const int*, double*, const int*, double*, double*,
                  const int*, double*, const int*, double*, const int*, int*, std::size_t, std::size_t)
    SZEGO_FORTRAN(dgesvd);
void blas_gemm(const char*, const char*, const int*, const int*, const int*, const double*, const double*,
               const int*, const double*, const int*, const double*, double*, const int*, std::size_t,
               std::size_t) SZEGO_FORTRAN(dgemm);
void blas_syrk(const char*, const char*, const int*, const int*, const double*, const double*, const int*,
               const double*, double*, const int*, std::size_t, std::size_t) SZEGO_FORTRAN(dsyrk);
}

namespace szego {
namespace {

SZEGO_VECTORISED void substitute_forwards(const double* column, double* x, Index size) {
  for (Index left = size; left > 0; column += left--, ++x) {
    const double value = x[0] *= column[0];
#pragma omp simd
    for (Index i = 1; i < left; ++i) x[i] -= value * column[i];
  }
}

/// Both pointers are to the ends.
SZEGO_VECTORISED void substitute_backwards(const double* column, double* x, Index size) {
  for (Index left = 1; left <= size; ++left) {
    column -= left;
    --x;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index i = 1; i < left; ++i) sum += x[i] * column[i];
    x[0] = (x[0] - sum) * column[0];
  }
}

}  // namespace

DenseMatrix operator*(const DenseMatrix& a, const DenseMatrix& b) {
  DenseMatrix product(a.rows(), b.columns());
  const auto m = static_cast<int>(a.rows());
  const auto n = static_cast<int>(b.columns());
  const auto k = static_cast<int>(a.columns());
  const double one = 1;
  if (m > 0 && n > 0 && k > 0)
    blas_gemm("N", "N", &m, &n, &k, &one, a.data(), &m, b.data(), &k, &one, product.data(), &m, 1, 1);
  return product;
}

DenseMatrix transposed(const DenseMatrix& a) {
  DenseMatrix other(a.columns(), a.rows());
  for (Index j = 0; j < a.columns(); ++j) {
    for (Index i = 0; i < a.rows(); ++i) other(j, i) = a(i, j);
  }
  return other;
}

SingularValueDecomposition singular_value_decomposition(DenseMatrix a) {
  const auto m = static_cast<int>(a.rows());
  const auto n = static_cast<int>(a.columns());
  SingularValueDecomposition found{{m, n}, std::vector<double>(n), {n, n}};
  const int work_size = 64 * (m + n);
  std::vector<double> work(work_size);
  int info = 0;
  lapack_gesvd("S", "S", &m, &n, a.data(), &m, found.sizes.data(), found.left.data(), &m,
               found.right_transposed.data(), &n, work.data(), &work_size, &info, 1, 1);
  if (info != 0) throw Error("LAPACK's singular value decomposition did not converge");
  return found;
}

std::vector<double> least_squares(DenseMatrix a, std::vector<double> b, double cutoff) {
  const auto m = static_cast<int>(a.rows());
  const auto n = static_cast<int>(a.columns());
  const int one = 1;
  const int longer = std::max(m, n);
  b.resize(longer);
  std::vector<double> singular_values(std::min(m, n));
  std::vector<double> work(1);
  std::vector<int> integer_work(1);
  int rank = 0;
  int info = 0;
  const auto call = [&](int work_size) {
    lapack_gelsd(&m, &n, &one, a.data(), &m, b.data(), &longer, singular_values.data(), &cutoff, &rank,
                 work.data(), &work_size, integer_work.data(), &info);
  };
  call(-1);
  work.resize(static_cast<std::size_t>(work[0]));
  integer_work.resize(integer_work[0]);
  call(static_cast<int>(work.size()));
  if (info != 0) throw Error("LAPACK's least-squares solver did not converge");
  b.resize(n);
  return b;
}

DenseMatrix inverse(DenseMatrix a) {
  auto n = static_cast<int>(a.rows());
  std::vector<int> pivots(n);
  DenseMatrix inverted(n, n);
  for (Index i = 0; i < n; ++i) inverted(i, i) = 1;
  int info = 0;
  lapack_gesv(&n, &n, a.data(), &n, pivots.data(), inverted.data(), &n, &info);
  if (info != 0) throw Error("a matrix that should be regular is singular");
  return inverted;
}

DenseMatrix gram_of_rows(std::span<const double> entries, Index rows, Index columns) {
  DenseMatrix gram(columns, columns);
  const auto n = static_cast<int>(columns);
  const auto k = static_cast<int>(rows);
  const double one = 1;
  if (k > 0) blas_syrk("L", "N", &n, &k, &one, entries.data(), &n, &one, gram.data(), &n, 1, 1);
  return gram;
}

std::optional<Cholesky> Cholesky::of(DenseMatrix matrix) {
  auto n = static_cast<int>(matrix.rows());
  int info = 0;
  lapack_potrf("L", &n, matrix.data(), &n, &info, 1);
  if (info != 0) return std::nullopt;
  std::vector<double> columns;
  columns.reserve(matrix.rows() * (matrix.rows() + 1) / 2);
  for (Index j = 0; j < n; ++j) {
    matrix(j, j) = 1 / matrix(j, j);
    columns.insert(columns.end(), &matrix(j, j), &matrix(j, j) + (n - j));
  }
  return Cholesky(std::move(columns));
}

void Cholesky::divide(std::span<double> x, bool transposed) const {
  if (!transposed) return substitute_forwards(columns_.data(), x.data(), std::ssize(x));
  substitute_backwards(columns_.data() + columns_.size(), x.data() + x.size(), std::ssize(x));
}

DenseMatrix inverse_square_root(DenseMatrix gram) {
  auto n = static_cast<int>(gram.rows());
  auto work_size = static_cast<int>(8 * n);
  std::vector<double> eigenvalues(n);
  std::vector<double> work(work_size);
  int info = 0;
  lapack_syev("V", "U", &n, gram.data(), &n, eigenvalues.data(), work.data(), &work_size, &info, 1, 1);
  if (info != 0) throw Error("LAPACK's eigenvalue solver did not converge");
  DenseMatrix root(n, n);
  for (Index k = 0; k < n; ++k) {
    if (eigenvalues[k] <= 0) continue;
    const double factor = 1 / std::sqrt(std::max(eigenvalues[k], epsilon * eigenvalues.back()));
    for (Index i = 0; i < n; ++i) {
      for (Index j = 0; j < n; ++j) root(i, j) += gram(i, k) * factor * gram(j, k);
    }
  }
  return root;
}

}  // namespace szego
