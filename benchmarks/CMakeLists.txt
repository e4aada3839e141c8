find_package(benchmark REQUIRED)
add_executable(library_benchmarks library.cpp)
szego_compile_options(library_benchmarks)
target_link_libraries(library_benchmarks PRIVATE szego benchmark::benchmark LAPACK::LAPACK)

add_executable(circles_baseline textbook/circles.cpp)
szego_compile_options(circles_baseline)
target_link_libraries(circles_baseline PRIVATE szego)
