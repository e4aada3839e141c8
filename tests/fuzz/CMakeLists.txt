# The readers are compiled again here, because libFuzzer needs them instrumented and needs nothing of MPI.
file(GLOB readers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/formula/*.cpp ${PROJECT_SOURCE_DIR}/src/text/*.cpp)
add_library(fuzzed_readers STATIC ${readers} exercise.cpp)
target_include_directories(fuzzed_readers PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/tests)
target_compile_definitions(fuzzed_readers PRIVATE _GLIBCXX_ASSERTIONS)
target_compile_options(fuzzed_readers PUBLIC -fsanitize=fuzzer-no-link,address,undefined,float-cast-overflow -fno-sanitize-recover=all)
target_link_options(fuzzed_readers PUBLIC -fsanitize=fuzzer,address,undefined)
target_link_libraries(fuzzed_readers PUBLIC fmt::fmt)

foreach(reader IN ITEMS formula table)
  add_executable(fuzz_${reader} fuzzer.cpp)
  target_compile_definitions(fuzz_${reader} PRIVATE SZEGO_EXERCISE=exercise_${reader})
  target_link_libraries(fuzz_${reader} PRIVATE fuzzed_readers)
endforeach()
