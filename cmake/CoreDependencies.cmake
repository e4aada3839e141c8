# What the code without MPI links. The installed package configuration includes this file too.
find_package(fmt 8 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_search_module(SZEGO_FFTW REQUIRED IMPORTED_TARGET GLOBAL fftw3)
find_package(LAPACK REQUIRED)
find_package(Iconv REQUIRED)
