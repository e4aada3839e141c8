#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>

#include "fuzz/exercise.hpp"

namespace szego::test {
namespace {

void replay(const char* reader, void (*exercise)(const std::string&)) {
  int count = 0;
  for (const auto& entry :
       std::filesystem::directory_iterator(std::filesystem::path(SZEGO_CORPUS) / reader)) {
    std::ifstream file(entry.path(), std::ios::binary);
    EXPECT_NO_THROW(exercise({std::istreambuf_iterator<char>(file), {}})) << entry.path();
    ++count;
  }
  EXPECT_GT(count, 0);
}

TEST(FuzzCorpus, FormulasAreReadOrRefusedWithACause) { replay("formula", exercise_formula); }

TEST(FuzzCorpus, TablesAreReadOrRefusedWithTheirName) { replay("table", exercise_table); }

TEST(FuzzCorpus, DrawingsAreReadOrRefusedWithACause) { replay("drawing", exercise_drawing); }

}  // namespace
}  // namespace szego::test
