function(sources_of variable)
  list(TRANSFORM ARGN APPEND "/*.cpp")
  file(GLOB files CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${files} PARENT_SCOPE)
endfunction()

find_package(Git QUIET)
execute_process(COMMAND ${GIT_EXECUTABLE} describe --always --dirty --abbrev=12
                WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE SZEGO_COMMIT
                OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
configure_file(version.cpp.in version.cpp)

sources_of(library_sources numerics text formula geometry transform parallel solver)
add_library(szego STATIC ${library_sources} ${CMAKE_CURRENT_BINARY_DIR}/version.cpp)
add_library(szego::szego ALIAS szego)
szego_compile_options(szego)
target_compile_features(szego PUBLIC cxx_std_20)
target_include_directories(szego PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                        $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(szego PUBLIC MPI::MPI_CXX PkgConfig::SZEGO_SLEPC PkgConfig::SZEGO_PETSC fmt::fmt
                            PRIVATE PkgConfig::SZEGO_FFTW LAPACK::LAPACK ${CMAKE_DL_LIBS})
