#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/formula/expression.hpp"
#include "study/document.hpp"
#include "study/keys.hpp"

namespace szego {

/// One value of one key.
struct Setting {
  const Key* key;
  /// As written; a keyword in its standard spelling.
  std::string text;
  Place place;
  /// Null for a word, a list or a file name.
  std::shared_ptr<const Expression> formula{};
  /// Of a list, whose text is then TOML.
  std::vector<std::string> items{};
  /// Where a program has given one. The formula then only says that it varies.
  std::shared_ptr<const WallFunction::Block> function{};

  /// Throws InputError if the entry is no value for the key.
  static Setting of(const Key& key, const Entry& entry);
  /// A number's key may have one of its words instead.
  [[nodiscard]] bool is_number() const { return key->type == Key::number && formula; }
  /// The position of a keyword among its key's words.
  [[nodiscard]] std::size_t choice() const;
};

/// By path, such as "solver.N" or "parameters.p".
using Settings = std::map<std::string, Setting, std::less<>>;

inline std::string count_text(std::optional<Index> count) { return count ? std::to_string(*count) : "auto"; }

/// As a TOML string.
std::string toml_string(std::string_view text);

/// The part of a path after its section.
inline std::string bare_name(std::string_view path) { return std::string(path.substr(path.find('.') + 1)); }

}  // namespace szego
