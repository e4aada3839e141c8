#include <cstddef>
#include <cstdint>

#include "fuzz/exercise.hpp"

#ifndef SZEGO_EXERCISE
#define SZEGO_EXERCISE exercise_formula
#endif

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  szego::test::SZEGO_EXERCISE({reinterpret_cast<const char*>(data), size});
  return 0;
}
