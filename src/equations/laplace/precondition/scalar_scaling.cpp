// A constraint weighs as much as a whole loop, and a scalar's own column only as much as its arc. With m arcs
// on a loop, the scalars' part of AᵀA is therefore
//
//     G ≈ D + CᵀC,    with a diagonal D of the size 1/m and the constraints' sparse rows C.
//
// CᵀC is a second difference, so G has a condition of about m. With G = L·Lᵀ, those columns are scaled by
// L⁻ᵀ.

#include "equations/laplace/precondition/scalar_scaling.hpp"

#include <algorithm>
#include <map>
#include <vector>

namespace szego {
namespace {

// A longer row would fill the factor, and adds only one large eigenvalue.
constexpr double most_scalars_in_row = 32;
// G's diagonal is 1 and this much, which keeps its pivots above rounding.
constexpr double least_pivot = 1e-10;

/// By row: the entries of G that are not 0, or nothing if it is diagonal.
std::vector<std::map<PetscInt, double>> gram_matrix(const PanelRelation& relation) {
  const Index nodes = relation.mesh().node_count();
  std::vector<double> lengths;
  for (const Constraint& constraint : relation.constraints())
    lengths.push_back(static_cast<double>(constraint.at_scalars.size()));
  relation.constraint_sharing().sum(lengths);
  std::vector<std::map<PetscInt, double>> rows;
  for (std::size_t k = 0; k < lengths.size(); ++k) {
    SparseRow row = relation.constraints()[k].at_scalars;
    if (relation.constraints()[k].kind() == Constraint::net_flux || row.size() < 2 ||
        lengths[k] > most_scalars_in_row)
      continue;
    rows.resize(relation.own_scalars().size());
    for (auto& [scalar, entry] : row) {
      const Index column = relation.column_of(scalar);
      scalar = column - nodes;
      entry /= relation.column_weights()[column];
    }
    for (const auto& [i, one] : row) {
      for (const auto& [j, other] : row) rows[i][petsc_int(j)] += one * other;
    }
  }
  for (Index i = 0; i < std::ssize(rows); ++i) rows[i][petsc_int(i)] = 1 + least_pivot;
  return rows;
}

Matrix cholesky_factor(const std::vector<std::map<PetscInt, double>>& rows) {
  std::vector<PetscInt> counts(rows.size());
  std::ranges::transform(rows, counts.begin(), [](const auto& row) { return petsc_int(std::ssize(row)); });
  const PetscInt size = petsc_int(std::ssize(rows));
  Matrix matrix;
  check(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, 0, counts.data(), matrix.receive()));
  for (PetscInt i = 0; i < size; ++i) {
    for (const auto& [j, entry] : rows[i]) check(MatSetValue(matrix, i, j, entry, INSERT_VALUES));
  }
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));

  Owner<IS, ISDestroy> of_rows;
  Owner<IS, ISDestroy> of_columns;
  check(MatGetOrdering(matrix, MATORDERINGND, of_rows.receive(), of_columns.receive()));
  MatFactorInfo info;
  check(MatFactorInfoInitialize(&info));
  Matrix factor;
  check(MatGetFactor(matrix, MATSOLVERPETSC, MAT_FACTOR_CHOLESKY, factor.receive()));
  check(MatCholeskyFactorSymbolic(factor, matrix, of_rows, &info));
  check(MatCholeskyFactorNumeric(factor, matrix, &info));
  return factor;
}

}  // namespace

ScalarScaling::ScalarScaling(const PanelRelation& relation) : relation_(relation) {
  const auto rows = gram_matrix(relation);
  if (rows.empty()) return;
  factor_ = cholesky_factor(rows);
  check(MatCreateVecs(factor_, right_.receive(), left_.receive()));
}

void ScalarScaling::divide(PetscErrorCode (*solve)(Mat, Vec, Vec), std::span<double> y) const {
  if (factor_ == nullptr) return;
  const std::span<double> scalars = y.subspan(relation_.mesh().node_count(), relation_.own_scalars().size());
  write_vector(right_, [&](std::span<double> entries) { std::ranges::copy(scalars, entries.begin()); });
  check(solve(factor_, right_, left_));
  read_vector(left_, [&](std::span<const double> entries) { std::ranges::copy(entries, scalars.begin()); });
}

}  // namespace szego
