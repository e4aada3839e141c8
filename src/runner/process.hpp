#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace szego {

enum class Capture : std::uint8_t { nothing, output, everything };

struct Finished {
  int status;
  std::string output;
};

/// Runs a program from the PATH without a shell, and waits for it. Throws InputError if it cannot be started.
Finished run_process(std::vector<std::string> words, Capture capture);

/// Quoted so that a shell reads it as one word and expands nothing.
std::string shell_word(const std::string& text);
std::string shell_words(const std::vector<std::string>& words);

}  // namespace szego
