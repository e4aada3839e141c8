#pragma once

#include <string>

/// What the fuzzers do with an input. Only InputError is an acceptable way to fail, and these catch it.
namespace szego::test {

void exercise_formula(const std::string& bytes);
void exercise_table(const std::string& bytes);
void exercise_drawing(const std::string& bytes);

}  // namespace szego::test
