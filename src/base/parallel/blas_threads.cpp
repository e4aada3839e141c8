#include "base/parallel/blas_threads.hpp"

#include <dlfcn.h>

namespace szego {

int blas_threads() {
  void* get = dlsym(RTLD_DEFAULT, "openblas_get_num_threads");
  return get != nullptr ? reinterpret_cast<int (*)()>(get)() : 0;
}

void set_blas_threads(int count) {
  if (void* set = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
    reinterpret_cast<void (*)(int)>(set)(count);
}

}  // namespace szego
