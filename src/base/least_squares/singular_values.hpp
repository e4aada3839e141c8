#pragma once

#include "base/parallel/petsc.hpp"
#include "szego/options.hpp"

namespace szego {

/// A fixed pseudo-random number in [−1, 1) for each index, so that a start does not depend on the ranks.
double scattered(Index index);

// Both are collective, use SLEPc and obey the -svd_ options.

/// Every singular value of an assembled matrix, each to rounding relative to the largest.
SingularValues dense_singular_values(Mat matrix, bool keep_all);

/// The extreme singular values by Lanczos bidiagonalisation, from the given start for each.
SingularValues extreme_singular_values(Mat matrix, Vec start_for_largest, Vec start_for_smallest);

}  // namespace szego
