#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "szego/options.hpp"

namespace szego {

struct OptionBinding;
struct Scope;

/// A key that a study may set. All that the readers, the checks and the ids know of it stands here.
struct Key {
  enum Type : std::uint8_t {
    number,   ///< a formula in the parameters and the domain's numbers, or one of `words`
    count,    ///< the same, whole, or "auto"
    keyword,  ///< one of `words`
    formula,  ///< a formula that may also use the variables in `words`
    list,     ///< one text or several
    curve_file,
    data_file,
    circles_file,
  };
  /// A new key must enter `unless_default`, or it would change the ids of stored cases.
  enum InId : std::uint8_t {
    unless_default,
    always,             ///< with the value that it resolves to, also where the study leaves it out
    unless_N_is_fixed,  ///< the same, for what a fixed N makes idle
    as_size,            ///< last, since the cases of a series differ in it
    never,              ///< it decides whether a case succeeds, and not what a successful one returns
  };

  std::string section, name;
  Type type;
  std::vector<std::string> words{};
  /// As a study would write it; empty if there is none.
  std::string default_value{};
  /// Other names for it within its section.
  std::vector<std::string> aliases{};
  /// The path of the key that this one replaces.
  std::string rival{};
  /// When it applies; null for always.
  const Scope* scope = nullptr;
  InId in_id = unless_default;
  /// For a key of [solver] that sets one of the Options.
  const OptionBinding* option = nullptr;
  /// Studies may have had a parameter of this name before the key existed, and the parameter keeps the name.
  bool may_be_shadowed = false;
  /// For a formula that a program may give as a function.
  bool may_be_function = false;
  /// A table of these may take the place of a number. Each is a key too, named NAME.PART.
  std::vector<std::string> parts{};

  [[nodiscard]] std::string path() const { return section + "." + name; }
  [[nodiscard]] bool names_a_file() const {
    return type == curve_file || type == data_file || type == circles_file;
  }
};

/// A key that is true or, by default, false. Such keys are younger than the parameters.
Key flag_key(const std::string& section, const std::string& name, const OptionBinding* option = nullptr);
/// The condition of a ring's curve, of a boundary or of a part, with its data and coefficients.
std::vector<Key> condition_keys(const std::string& section, const std::vector<std::string>& conditions,
                                const std::vector<std::string>& variables);
/// The one among `keys` that has this name or alias, or null. A `short` name lacks its first word, as
/// "radius" does of "circle.radius".
const Key* key_named(std::span<const Key> keys, std::string_view section, std::string_view name,
                     bool may_be_short = false);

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
