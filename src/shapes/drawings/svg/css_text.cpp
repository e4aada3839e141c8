#include "shapes/drawings/svg/css_text.hpp"

#include <algorithm>

#include "base/text/strings.hpp"

namespace szego {
namespace {

/// The length of the string, the escape or else the one character at the start of a text.
std::size_t token_length(std::string_view text) {
  if (text[0] == '\\') return std::min<std::size_t>(2, text.size());
  if (text[0] != '"' && text[0] != '\'') return 1;
  std::size_t end = 1;
  while (end < text.size() && text[end] != text[0] && text[end] != '\n') end += text[end] == '\\' ? 2 : 1;
  return std::min(end + 1, text.size());
}

}  // namespace

std::string without_css_comments(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const bool is_comment = text.starts_with("/*");
    const std::size_t length =
        is_comment ? std::min(text.find("*/", 2), text.size() - 2) + 2 : token_length(text);
    if (!is_comment) plain += text.substr(0, length);
    text.remove_prefix(length);
  }
  return plain;
}

std::size_t find_unnested(std::string_view text, std::string_view wanted) {
  std::size_t depth = 0;
  for (std::size_t at = 0; at < text.size(); at += token_length(text.substr(at))) {
    const char c = text[at];
    if (depth == 0 && wanted.find(c) != std::string_view::npos) return at;
    if (c == '(' || c == '[' || c == '{') ++depth;
    if ((c == ')' || c == ']' || c == '}') && depth > 0) --depth;
  }
  return text.size();
}

std::vector<std::string_view> split_unnested(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    const std::size_t end = find_unnested(text, separators);
    if (const std::string_view part = trim(text.substr(0, end)); !part.empty()) parts.push_back(part);
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return parts;
}

std::string_view unquoted(std::string_view text) {
  text = trim(text);
  const bool is_quoted = text.size() >= 2 && (text[0] == '"' || text[0] == '\'') && text.back() == text[0];
  return is_quoted ? text.substr(1, text.size() - 2) : text;
}

}  // namespace szego
