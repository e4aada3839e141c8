# Most of a compiler's time goes into the system's headers, so each folder of a target is compiled as one file.
function(szego_compile_by_folder target)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source NORMALIZE OUTPUT_VARIABLE folder)
    cmake_path(GET folder PARENT_PATH folder)
    # The generated version changes with every commit.
    if(NOT folder STREQUAL CMAKE_CURRENT_BINARY_DIR)
      cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
      string(MAKE_C_IDENTIFIER ${folder} group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${SZEGO_UNITY_BUILD} UNITY_BUILD_MODE GROUP)
endfunction()

# Adds to the system's headers that are precompiled for a target.
function(szego_precompile target)
  if(SZEGO_PRECOMPILE)
    list(TRANSFORM ARGN REPLACE "(.+)" "<\\1>")
    target_precompile_headers(${target} PRIVATE ${ARGN})
    # GCC 12 then sees overflows in std::string that are not there.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overflow -Wno-array-bounds>)
  endif()
endfunction()

# Gives a target the project's warnings and floating-point options. None of them reorders arithmetic.
function(szego_compile_options target)
  szego_compile_by_folder(${target})
  szego_precompile(${target} algorithm array cmath complex deque filesystem functional map memory numeric optional set span string
                   variant vector fmt/format.h)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON VISIBILITY_INLINES_HIDDEN ON CXX_VISIBILITY_PRESET hidden)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -fno-math-errno -fno-trapping-math -fopenmp-simd
    $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules -ffp-contract=fast>)
  # GCC 12 sees overlaps in std::string concatenation that are not there, and notes a change of ABI from version 4.6.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict -Wno-psabi>)
  if(SZEGO_NATIVE)
    target_compile_options(${target} PRIVATE -march=native)
    target_compile_definitions(${target} PRIVATE SZEGO_NATIVE)
  endif()
  if(SZEGO_SANITIZE)
    set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_options(${target} PRIVATE ${sanitizers} -fno-omit-frame-pointer)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(${target} PUBLIC ${sanitizers})
  endif()
endfunction()
