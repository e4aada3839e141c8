#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "szego/options.hpp"

namespace szego {

/// A key that a study may set.
struct Key {
  enum Type : std::uint8_t {
    number,   ///< a formula in the parameters and the domain's numbers
    count,    ///< the same, whole, or "auto"
    keyword,  ///< one of `words`
    formula,  ///< a formula that may also use the variables in `words`
    list,     ///< one text or several
    curve_file,
    data_file,
    circles_file,
  };

  std::string section, name;
  Type type;
  std::vector<std::string> words{};
  /// The key that this one replaces.
  std::string rival{};
  /// Studies may have had a parameter of this name before the key existed, and the parameter keeps the name.
  bool yields_to_parameter = false;
  /// For a number: the value at which it stays out of a case's id, if there is one.
  std::optional<double> default_number = 0;

  [[nodiscard]] std::string path() const { return section + "." + name; }
};

const std::vector<std::string>& join_words();
/// The list map.corners sets these four keys, which a sweep can vary one by one.
const std::vector<std::string>& corner_paths();

/// The list domain.periods sets these two in the same way.
const std::vector<std::string>& period_paths();
/// The conductivity and the source of the domain or of a region.
std::vector<Key> material_keys(const std::string& section);

/// Every key but the parameters, the probes and those of a [[boundary]] or a [[region]].
const std::vector<Key>& study_keys();
/// By "section.name". Returns null for an unknown one.
const Key* find_key(std::string_view path);
/// The key that stands for every parameter.
const Key& parameter_key();
std::vector<std::string> key_names(std::string_view section);

/// Throws InputError for a name that formulas could not tell from something else.
void require_parameter_name(const std::string& name);

/// The keyword for a value of one of the enumerations, which list their values in the order of the key's
/// words.
template <class Enumeration>
const std::string& keyword_of(std::string_view path, Enumeration value) {
  return find_key(path)->words.at(static_cast<std::size_t>(value));
}

}  // namespace szego
