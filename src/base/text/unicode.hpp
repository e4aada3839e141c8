#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace szego {

/// Between two of iconv's encodings. Nothing if one is unknown, or the bytes do not fit.
std::optional<std::string> transcoded(std::string_view bytes, const char* from, const char* to = "UTF-8");

/// Empty for a number that is no character.
std::string utf8_of(char32_t code);

/// UTF-8 with its Latin, Greek and Cyrillic letters in lower case, whatever the locale.
std::string folded_case(std::string_view text);

}  // namespace szego
