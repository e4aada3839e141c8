#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "study/error_list.hpp"

namespace szego {

/// A TOML value, with a table's entries in the order of the file.
struct Entry {
  enum Kind : std::uint8_t { scalar, array, table };

  Kind kind = scalar;
  std::string name{};
  /// A string, or a number or truth value written out.
  std::string text{};
  std::vector<Entry> children{};
  Place place{};
};

/// Parses TOML. A line with a syntax error is added to `errors` and skipped.
Entry parse_document(std::string_view text, ErrorList& errors);

/// The value of a --set: a TOML array, table or string, or else the text as it stands.
Entry parse_value(std::string_view text);

}  // namespace szego
