#pragma once

#include <cctype>
#include <charconv>
#include <cmath>
#include <string>
#include <string_view>
#include <system_error>

#include "base/text/strings.hpp"
#include "szego/types.hpp"

namespace szego {

/// Reads numbers and words that blanks, or nothing, part. It throws InputError where it finds something else.
class Scanner {
 public:
  /// `blanks` are passed over before anything.
  Scanner(std::string_view text, std::string_view blanks) : text_(text), blanks_(blanks) {}

  /// 0 at the end.
  char peek() {
    while (!text_.empty() && blanks_.find(text_[0]) != std::string_view::npos) text_.remove_prefix(1);
    return text_.empty() ? '\0' : text_[0];
  }
  bool take(char expected) {
    const bool is_there = peek() == expected;
    text_.remove_prefix(is_there ? 1 : 0);
    return is_there;
  }
  void require(char expected) {
    if (!take(expected)) refuse(std::string("'") + expected + "'");
  }
  bool is_at_number() {
    return peek() != '\0' && std::string_view("0123456789+-.").find(peek()) != std::string_view::npos;
  }
  double number() {
    take('+');
    double value = 0;
    const auto [end, fault] = std::from_chars(text_.data(), text_.data() + text_.size(), value);
    if (fault != std::errc() || !std::isfinite(value)) refuse("a number");
    text_.remove_prefix(end - text_.data());
    return value;
  }
  Complex point() {
    const double x = number();
    return {x, number()};
  }
  /// The letters or the per cent sign that follow a number at once, in lower case.
  std::string unit() {
    if (text_.empty() || blanks_.find(text_[0]) != std::string_view::npos) return "";
    return take('%') ? "%" : lowercase(word());
  }
  /// The letters that come next, which may be none.
  std::string word() {
    std::string letters;
    for (peek(); !text_.empty() && std::isalpha(static_cast<unsigned char>(text_[0])) != 0;
         text_.remove_prefix(1))
      letters += text_[0];
    return letters;
  }
  [[noreturn]] void refuse(const std::string& expected) {
    throw InputError("expected " + expected +
                     (peek() == '\0' ? " before the end" : " at '" + excerpt(text_, 24) + "'"));
  }

 private:
  std::string_view text_, blanks_;
};

}  // namespace szego
