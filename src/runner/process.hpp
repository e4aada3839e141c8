#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace szego {

enum class Capture : std::uint8_t { nothing, output, everything };

struct Finished {
  int status;
  std::string output;
};

/// Runs a program from the PATH without a shell, and waits for it. Throws InputError if it cannot be started.
/// It inherits the environment, but for the variables that are `withheld`.
Finished run_process(std::vector<std::string> words, Capture capture,
                     bool (*withheld)(std::string_view variable) = nullptr);

/// Quoted so that a shell reads it as one word and expands nothing.
std::string shell_word(const std::string& text);
std::string shell_words(const std::vector<std::string>& words);

}  // namespace szego
