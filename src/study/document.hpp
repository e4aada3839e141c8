#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "study/error_list.hpp"
#include "szego/general.hpp"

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
  /// A program may give a function in place of a formula. The text then only names it.
  std::shared_ptr<const WallFunction::Block> function{};
};

/// The name of such a function starts so, also in the settings that its case prints.
inline constexpr std::string_view function_prefix = "<function ";

/// What --set says of one key.
struct Override {
  std::string name;
  Entry value;
};

/// Parses TOML. A line with a syntax error is added to `errors` and skipped.
Entry parse_document(std::string_view text, ErrorList& errors);

/// The value of a --set: a TOML array, table or string, or else the text as it stands.
Entry parse_value(std::string_view text);

}  // namespace szego
