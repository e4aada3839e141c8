# szego passes LAPACK 32-bit integers. One built for 64 bits can have the same symbols, and would then compute nonsense.
if(NOT CMAKE_CROSSCOMPILING)
  set(probe ${PROJECT_BINARY_DIR}/CMakeFiles/lapack_integers)
  # ILAVER stores three integers. A wide one overwrites its neighbour.
  file(WRITE ${probe}.cpp [[
#include <cstdio>
extern "C" void ilaver_(int*, int*, int*);
int main() {
  alignas(8) int parts[6] = {-1, -1, -1, -1, -1, -1};
  ilaver_(parts, parts + 2, parts + 4);
  std::printf("bits=%d", parts[1] == -1 ? 32 : 64);
}
]])
  try_run(SZEGO_LAPACK_STATUS SZEGO_LAPACK_LINKS ${probe} ${probe}.cpp LINK_LIBRARIES LAPACK::LAPACK RUN_OUTPUT_VARIABLE lapack_says)
  if(lapack_says MATCHES "bits=64")
    message(FATAL_ERROR "${LAPACK_LIBRARIES} has 64-bit integers, and szego needs a LAPACK with 32-bit ones; choose it with BLA_VENDOR")
  endif()
endif()

# PETSc's calls reach the same symbols, unless its own LAPACK has a suffix.
foreach(folder IN LISTS SZEGO_PETSC_INCLUDE_DIRS)
  if(EXISTS ${folder}/petscconf.h)
    file(READ ${folder}/petscconf.h petsc_configuration)
    if(petsc_configuration MATCHES "define PETSC_HAVE_64BIT_BLAS_INDICES" AND NOT petsc_configuration MATCHES "BLASLAPACK_SUFFIX")
      message(FATAL_ERROR "This PETSc passes LAPACK 64-bit integers; szego needs one without --with-64-bit-blas-indices")
    endif()
  endif()
endforeach()
