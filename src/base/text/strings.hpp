#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "szego/types.hpp"

namespace szego {

std::string lowercase(std::string_view text);
std::string_view trim(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
/// None for an empty text.
std::vector<std::string> lines_of(std::string_view text);
std::string join(std::span<const std::string> words, std::string_view separator);
std::string replace_all(std::string_view text, std::string_view from, std::string_view to);

/// The text cut to a length that suits a one-line message, with control characters replaced.
std::string excerpt(std::string_view text, std::size_t length = 60);

inline bool contains(const std::vector<std::string>& names, std::string_view name) {
  return std::ranges::find(names, name) != names.end();
}

/// The candidate that a misspelt word probably means, or null.
const std::string* nearest_word(std::string_view word, std::span<const std::string> candidates);

/// "; did you mean 'x'?" when a candidate is near the word, or else a list of the candidates.
std::string suggestion(std::string_view word, std::span<const std::string> candidates);

/// Six significant digits, for messages.
std::string brief(Complex z);
/// The shortest text that reads back as the same number, in the syntax of formulas.
std::string exact_text(Complex z);
/// "1.5 GiB".
std::string bytes_text(double bytes);
/// "3 cases", "1 case".
std::string counted(Index count, std::string_view noun);

}  // namespace szego
