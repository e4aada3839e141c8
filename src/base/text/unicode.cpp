#include "base/text/unicode.hpp"

#include <iconv.h>
#include <array>
#include <cerrno>
#include <cstdint>
#include <utility>

#include "base/text/strings.hpp"

namespace szego {
namespace {

/// For the letters that take two bytes.
char32_t lower_letter(char32_t code) {
  const auto is_within = [&](char32_t first, char32_t last) { return first <= code && code <= last; };
  if ((is_within(U'À', U'Þ') && code != U'×') || is_within(U'Α', U'Ϋ') || is_within(U'А', U'Я'))
    return code + 0x20;
  if (is_within(U'Ѐ', U'Џ')) return code + 0x50;
  // In these ranges each capital is followed by its small letter.
  if (is_within(U'Ā', U'į') || is_within(U'Ŋ', U'ŷ') || is_within(U'Ґ', U'ҿ')) return code | 1U;
  if (is_within(U'Ĺ', U'ň') || is_within(U'Ź', U'ž')) return code + code % 2;
  return code == U'ς' ? U'σ' : code;
}

}  // namespace

std::optional<std::string> transcoded(std::string_view bytes, const char* from, const char* to) {
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text;
  std::array<char, 4096> block{};
  // iconv only reads them.
  char* in = const_cast<char*>(bytes.data());
  std::size_t left = bytes.size();
  bool valid = true;
  // A last call without input gives out a letter that was waiting for an accent.
  for (bool is_last = false; valid && !is_last;) {
    is_last = left == 0;
    char* out = block.data();
    std::size_t room = block.size();
    valid = iconv(converter, is_last ? nullptr : &in, &left, &out, &room) != static_cast<std::size_t>(-1) ||
            errno == E2BIG;
    text.append(block.data(), out);
  }
  iconv_close(converter);
  return valid ? std::optional(std::move(text)) : std::nullopt;
}

std::string utf8_of(char32_t code) {
  if (code == 0 || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return "";
  if (code < 0x80) return std::string(1, static_cast<char>(code));
  std::string bytes;
  char32_t lead = 0x80;
  for (char32_t room = 0x40; code >= room; room >>= 1U) {
    bytes.insert(0, 1, static_cast<char>(0x80U | (code & 0x3FU)));
    code >>= 6U;
    lead |= room;
  }
  return static_cast<char>(lead | code) + bytes;
}

std::string folded_case(std::string_view text) {
  std::string folded = lowercase(text);
  for (std::size_t j = 0; j + 1 < folded.size(); ++j) {
    const auto first = static_cast<unsigned char>(folded[j]);
    const auto second = static_cast<unsigned char>(folded[j + 1]);
    if (first >= 0xC2 && first < 0xE0 && (second & 0xC0U) == 0x80)
      folded.replace(j, 2, utf8_of(lower_letter((first & 0x1FU) << 6U | (second & 0x3FU))));
  }
  return folded;
}

}  // namespace szego
