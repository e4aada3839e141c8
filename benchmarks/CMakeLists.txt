find_package(benchmark REQUIRED)
add_executable(library_benchmarks library.cpp)
szego_compile_options(library_benchmarks)
target_link_libraries(library_benchmarks PRIVATE szego benchmark::benchmark LAPACK::LAPACK)

add_executable(circles_baseline textbook/circles.cpp)
szego_compile_options(circles_baseline)
target_link_libraries(circles_baseline PRIVATE szego)

add_library(outside_mpi MODULE preload/outside_mpi.cpp)
szego_compile_options(outside_mpi)
target_link_libraries(outside_mpi PRIVATE MPI::MPI_CXX)
set_target_properties(outside_mpi PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR} CXX_VISIBILITY_PRESET default)
