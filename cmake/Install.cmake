include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/szego)
set(data_folder ${CMAKE_INSTALL_DATADIR}/szego)

install(TARGETS szego EXPORT szego-targets)
install(DIRECTORY include/szego TYPE INCLUDE)
install(EXPORT szego-targets NAMESPACE szego:: DESTINATION ${package_folder})
write_basic_package_version_file(szego-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/szego-config.cmake cmake/LibraryDependencies.cmake ${PROJECT_BINARY_DIR}/szego-config-version.cmake
        DESTINATION ${package_folder})
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)

if(NOT SZEGO_BUILD_PROGRAM)
  return()
endif()
install(TARGETS szego_program)
install(DIRECTORY python studies DESTINATION ${data_folder}
        PATTERN __pycache__ EXCLUDE PATTERN .mypy_cache EXCLUDE PATTERN results EXCLUDE)
install(PROGRAMS jobs/site.sh jobs/slurm.sh jobs/pbs.sh jobs/scaling.sh DESTINATION ${data_folder}/jobs)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The szego developers")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_PACKAGE_DESCRIPTION "An MPI program and a C++ library on PETSc and SLEPc, with results in HDF5.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, python3-h5py, python3-matplotlib")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenblas0-pthread, python3-pandas")
# What a program that links the library needs.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, pkg-config, libpetsc-real-dev, libslepc-real-dev, libfftw3-dev, libfmt-dev, liblapack-dev")
include(CPack)
