#pragma once

namespace szego {

/// These reach only OpenBLAS. With another BLAS the count is 0, and setting it does nothing.
int blas_threads();
void set_blas_threads(int count);

}  // namespace szego
