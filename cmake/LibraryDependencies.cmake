# What the solvers add. The installed package configuration includes this file too.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

# Clusters announce their builds through PETSC_DIR, SLEPC_DIR and PETSC_ARCH.
foreach(package IN ITEMS PETSC SLEPC)
  if(DEFINED ENV{${package}_DIR})
    set(root $ENV{${package}_DIR})
    set(ENV{PKG_CONFIG_PATH} "${root}/$ENV{PETSC_ARCH}/lib/pkgconfig:${root}/lib/pkgconfig:$ENV{PKG_CONFIG_PATH}")
  endif()
endforeach()
pkg_search_module(SZEGO_PETSC REQUIRED IMPORTED_TARGET GLOBAL petsc>=3.18 PETSc>=3.18)
pkg_search_module(SZEGO_SLEPC REQUIRED IMPORTED_TARGET GLOBAL slepc>=3.18 SLEPc>=3.18)
