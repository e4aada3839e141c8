#pragma once

#include <string>
#include <string_view>
#include <vector>

/// The lexical rules of CSS.
namespace szego {

std::string without_css_comments(std::string_view text);
/// The first of some characters that stands outside all strings and brackets, or the text's length.
std::size_t find_unnested(std::string_view text, std::string_view wanted);
/// Cuts a text at those, into trimmed parts that are not empty.
std::vector<std::string_view> split_unnested(std::string_view text, std::string_view separators);
/// Trimmed, and without the quotes round it.
std::string_view unquoted(std::string_view text);

}  // namespace szego
