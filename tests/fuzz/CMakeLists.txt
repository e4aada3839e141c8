# The readers are compiled again here, because libFuzzer needs them instrumented and needs nothing of MPI.
set(folders base/formula base/text base/numerics shapes/curves shapes/outline shapes/drawings)
list(TRANSFORM folders REPLACE ".+" "${PROJECT_SOURCE_DIR}/src/\\0/*.cpp")
file(GLOB_RECURSE readers CONFIGURE_DEPENDS ${folders})
find_package(pugixml REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
add_library(fuzzed_readers STATIC ${readers} exercise.cpp)
target_include_directories(fuzzed_readers PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/tests)
target_compile_definitions(fuzzed_readers PRIVATE _GLIBCXX_ASSERTIONS)
target_compile_options(fuzzed_readers PUBLIC -fsanitize=fuzzer-no-link,address,undefined,float-cast-overflow -fno-sanitize-recover=all)
target_link_options(fuzzed_readers PUBLIC -fsanitize=fuzzer,address,undefined)
target_link_libraries(fuzzed_readers PUBLIC fmt::fmt PkgConfig::SZEGO_FFTW LAPACK::LAPACK pugixml::pugixml
                      nlohmann_json::nlohmann_json)

foreach(reader IN ITEMS formula table drawing)
  add_executable(fuzz_${reader} fuzzer.cpp)
  target_compile_definitions(fuzz_${reader} PRIVATE SZEGO_EXERCISE=exercise_${reader})
  target_link_libraries(fuzz_${reader} PRIVATE fuzzed_readers)
endforeach()
