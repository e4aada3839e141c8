find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

add_library(szego_test_support STATIC support/main.cpp support/problems.cpp support/general.cpp
            support/exact_quantities.cpp support/trials.cpp)
szego_compile_options(szego_test_support)
target_include_directories(szego_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(szego_test_support PUBLIC szego_driver GTest::gmock rapidcheck)

add_library(szego_faults MODULE support/faults.cpp)
target_compile_features(szego_faults PRIVATE cxx_std_20)
target_include_directories(szego_faults PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(szego_faults PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(szego_faults PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

foreach(suite IN ITEMS serial distributed)
  file(GLOB sources CONFIGURE_DEPENDS ${suite}/*.cpp)
  add_executable(${suite}_tests ${sources})
  szego_compile_options(${suite}_tests)
  szego_precompile(${suite}_tests gmock/gmock.h)
  # The time goes into the library, so optimising the tests would only slow the build.
  target_compile_options(${suite}_tests PRIVATE -O0)
  target_link_libraries(${suite}_tests PRIVATE szego_test_support)
endforeach()

target_sources(serial_tests PRIVATE fuzz/exercise.cpp)
target_compile_definitions(serial_tests PRIVATE SZEGO_CORPUS="${CMAKE_CURRENT_SOURCE_DIR}/fuzz/corpus")

add_test(NAME serial COMMAND serial_tests --gtest_filter=-Seeded/*ErrorEstimate*:SeededDigits.*)
add_test(NAME trials COMMAND serial_tests --gtest_filter=Seeded/*ErrorEstimate*:SeededDigits.*)
foreach(ranks IN ITEMS 1 2 3)
  add_test(NAME distributed_${ranks} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:distributed_tests>)
  set_tests_properties(distributed_${ranks} PROPERTIES PROCESSORS ${ranks})
endforeach()

# The system's Python modules need not belong to the python3 on the PATH.
foreach(candidate IN ITEMS python3 /usr/bin/python3)
  execute_process(COMMAND ${candidate} -c "import h5py, matplotlib, pandas, pytest, scipy" RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(status EQUAL 0)
    set(SZEGO_TEST_PYTHON ${candidate} CACHE STRING "The interpreter of the program tests")
  endif()
endforeach()
if(NOT SZEGO_TEST_PYTHON)
  message(FATAL_ERROR "The tests need a Python with h5py, matplotlib, pandas, pytest and SciPy")
endif()

file(GLOB program_tests CONFIGURE_DEPENDS program/test_*.py)
foreach(file IN LISTS program_tests)
  cmake_path(GET file STEM name)
  string(REPLACE test_ program_ name ${name})
  add_test(NAME ${name} COMMAND ${SZEGO_TEST_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${file})
endforeach()
set_tests_properties(program_two_hosts PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED.*cannot make network namespaces")
set_tests_properties(program_numpy_2 PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED.*cannot install NumPy 2")
if(TEST program_slurm)
  set_tests_properties(program_slurm PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED.*cannot start Slurm")
endif()
# pip builds in this tree.
set_tests_properties(program_pip program_install PROPERTIES RESOURCE_LOCK build_tree)

set_tests_properties(serial distributed_1 distributed_2 program_regions PROPERTIES LABELS quick)
set_tests_properties(program_pip program_install program_numpy_2 program_dependencies PROPERTIES LABELS packaging)
set_tests_properties(program_slurm program_submit program_cluster program_two_hosts program_faults program_interruptions
                     PROPERTIES LABELS cluster)
set_tests_properties(program_docs program_gallery program_figures PROPERTIES LABELS manual)

set(environment SZEGO_BUILD=${PROJECT_BINARY_DIR} SZEGO_MPIEXEC=${MPIEXEC_EXECUTABLE} SZEGO_SANITIZE=${SZEGO_SANITIZE}
    OPENBLAS_NUM_THREADS=1 OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_odls_base_sigkill_timeout=0
    MPIR_CVAR_CH4_PROGRESS_THROTTLE=1
    # MPI and HDF5 keep memory until the process ends.
    ASAN_OPTIONS=detect_leaks=0)
execute_process(COMMAND id -u OUTPUT_VARIABLE user OUTPUT_STRIP_TRAILING_WHITESPACE)
if(user STREQUAL 0)
  list(APPEND environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
endif()
get_property(tests DIRECTORY PROPERTY TESTS)
set_tests_properties(${tests} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 1200)
