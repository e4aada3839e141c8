#include "base/least_squares/singular_values.hpp"

#include <slepcsvd.h>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <iterator>
#include <tuple>
#include <utility>
#include <vector>

namespace szego {
namespace {

using Svd = Owner<SVD, SVDDestroy>;

// A singular value lies within this relative distance of the one reported, and at the end of a spectrum the
// true error is nearer its square.
constexpr double lanczos_tolerance = 1e-3;
constexpr PetscInt lanczos_vectors = 24;
constexpr PetscInt lanczos_restarts = 200;

Comm comm_of(Mat matrix) { return Comm(PetscObjectComm(reinterpret_cast<PetscObject>(matrix))); }

Svd make_svd(Mat matrix, SVDType type) {
  Svd svd;
  check(SVDCreate(comm_of(matrix).handle(), svd.receive()));
  check(SVDSetOperators(svd, matrix, nullptr));
  check(SVDSetImplicitTranspose(svd, PETSC_TRUE));
  check(SVDSetOptionsPrefix(svd, options_prefix().c_str()));
  check(SVDSetType(svd, type));
  return svd;
}

std::vector<double> converged_values(SVD svd) {
  PetscInt count = 0;
  check(SVDGetConverged(svd, &count));
  std::vector<double> values(count);
  for (PetscInt j = 0; j < count; ++j) check(SVDGetSingularTriplet(svd, j, &values[j], nullptr, nullptr));
  return values;
}

PetscErrorCode keep_estimate(SVD /*svd*/, PetscInt /*iteration*/, PetscInt /*converged*/, PetscReal* values,
                             PetscReal* /*errors*/, PetscInt count, void* estimate) {
  if (count > 0) *static_cast<double*>(estimate) = values[0];
  return {};
}

/// The value, and whether it is only the last Ritz value.
std::pair<double, bool> extreme(Mat matrix, Vec start, SVDWhich which) {
  const Svd svd = make_svd(matrix, SVDTRLANCZOS);
  double estimate = not_a_number;
  check(SVDSetDimensions(svd, 1, lanczos_vectors, lanczos_vectors));
  check(SVDSetTolerances(svd, lanczos_tolerance, lanczos_restarts));
  check(SVDSetInitialSpaces(svd, 1, &start, 0, nullptr));
  check(SVDSetFromOptions(svd));
  check(SVDSetWhichSingularTriplets(svd, which));
  check(SVDMonitorSet(svd, keep_estimate, &estimate, nullptr));
  check(SVDSolve(svd));
  const std::vector<double> values = converged_values(svd);
  return values.empty() ? std::pair(estimate, true) : std::pair(values[0], false);
}

}  // namespace

double scattered(Index index) {
  auto bits = static_cast<std::uint64_t>(index + 1) * 0x9E3779B97F4A7C15U;
  for (int round = 0; round < 2; ++round) bits = (bits ^ (bits >> 31U)) * 0xBF58476D1CE4E5B9U;
  return std::ldexp(static_cast<double>(bits >> 11U), -52) - 1;
}

SingularValues dense_singular_values(Mat matrix, bool keep_all) {
  PetscInt rows = 0;
  PetscInt columns = 0;
  check(MatGetSize(matrix, &rows, &columns));
  SVDType type = SVDLAPACK;
#ifdef PETSC_HAVE_SCALAPACK
  // LAPACK would copy the whole matrix to every rank.
  if (comm_of(matrix).size() > 1 && columns > 2000) type = SVDSCALAPACK;
#endif
  const Svd svd = make_svd(matrix, type);
  check(SVDSetDimensions(svd, std::min(rows, columns), PETSC_DEFAULT, PETSC_DEFAULT));
  check(SVDSolve(svd));
  std::vector<double> values = converged_values(svd);
  if (std::ssize(values) < std::min(rows, columns)) throw Error("SLEPc's dense SVD did not converge");
  std::sort(values.begin(), values.end(), std::greater());
  values.resize(columns);  // with too few rows, the rest are zero
  SingularValues result{values.front(), values.back()};
  // A value at rounding level only says that the true one is no larger.
  result.smallest_is_bound = rows >= columns && result.smallest < 4 * epsilon * result.largest;
  if (result.smallest_is_bound) result.smallest = 4 * epsilon * result.largest;
  if (keep_all) result.all = std::move(values);
  return result;
}

SingularValues extreme_singular_values(Mat matrix, Vec start_for_largest, Vec start_for_smallest) {
  SingularValues result;
  std::tie(result.largest, result.largest_is_bound) = extreme(matrix, start_for_largest, SVD_LARGEST);
  PetscInt rows = 0;
  PetscInt columns = 0;
  check(MatGetSize(matrix, &rows, &columns));
  if (rows < columns) {
    result.smallest = 0;
  } else {
    std::tie(result.smallest, result.smallest_is_bound) = extreme(matrix, start_for_smallest, SVD_SMALLEST);
  }
  return result;
}

}  // namespace szego
