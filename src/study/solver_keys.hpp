#pragma once

#include <string>
#include <string_view>
#include <type_traits>
#include <variant>
#include <vector>

#include "study/numbers.hpp"
#include "szego/options.hpp"

namespace szego {

/// Ties a key of [solver] to a member of Options.
struct OptionBinding {
  /// NaN stands for "auto".
  using Value = std::variant<double, Index, std::string>;

  /// Throws InputError for a value that does not fit the member.
  void (*set)(const Setting&, Numbers&, Options&);
  Value (*get)(const Key&, const Options&);

  /// As a study would write it.
  [[nodiscard]] std::string text(const Key& key, const Options& options) const;
};

/// For a bool or an enumeration, whose values come in the order of the key's words.
template <auto member>
constexpr OptionBinding word_option{
    [](const Setting& setting, Numbers&, Options& options) {
      options.*member = static_cast<std::remove_cvref_t<decltype(options.*member)>>(setting.choice());
    },
    [](const Key& key, const Options& options) {
      return OptionBinding::Value(key.words.at(static_cast<std::size_t>(options.*member)));
    }};

/// Ids list them in this order, and then the equation's.
const std::vector<Key>& solver_keys();

/// The keyword for a value of one of the enumerations, which list their values in the order of the key's
/// words.
template <class Enumeration>
const std::string& keyword_of(std::string_view path, Enumeration value) {
  return find_key(solver_keys(), path)->words.at(static_cast<std::size_t>(value));
}

}  // namespace szego
