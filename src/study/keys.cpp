#include "study/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <map>
#include <utility>

#include "shapes/curves/kinds.hpp"
#include "study/scopes.hpp"
#include "study/solver_keys.hpp"
#include "szego/map.hpp"

namespace szego {
namespace {

std::vector<Key> domain_keys() {
  const std::string section = "domain";
  std::vector<Key> keys{{section, "kind", Key::keyword}};
  for (const DomainKind& kind : domain_kinds()) {
    keys[0].words.push_back(kind.name);
    for (const DomainNumber& number : kind.numbers) {
      if (key_named(keys, section, number.name) == nullptr)
        keys.push_back({section, number.name, Key::number});
    }
  }
  const auto of_lattice = [&](const char* name, const char* default_value, const Scope* scope) {
    return Key{.section = section,
               .name = name,
               .type = Key::number,
               .default_value = default_value,
               .scope = scope,
               .may_be_shadowed = true};
  };
  keys.insert(
      keys.end(),
      {{section, "map", Key::formula, {"w"}},
       {.section = section,
        .name = "join",
        .type = Key::keyword,
        .words = join_words(),
        .default_value = "auto",
        .may_be_shadowed = true},
       flag_key(section, "unbounded"),
       {.section = section, .name = "far", .type = Key::formula, .words = {"z"}, .may_be_shadowed = true}});
  std::ranges::copy(material_keys(section), std::back_inserter(keys));
  keys.insert(keys.end(),
              {of_lattice("period0", "0", nullptr), of_lattice("period1", "0", nullptr),
               of_lattice("origin", "0", &scopes::lattice), of_lattice("gradient", "1", &scopes::lattice)});
  return keys;
}

std::vector<Key> make_keys() {
  std::vector<Key> keys = domain_keys();
  for (const Side side : both_sides) {
    const std::string name = name_of(side);
    keys.insert(
        keys.end(),
        {{.section = "domain",
          .name = name,
          .type = Key::formula,
          .words = {"t"},
          .rival = "domain." + name + "_file"},
         {.section = "domain", .name = name + "_file", .type = Key::curve_file, .rival = "domain." + name}});
    std::ranges::copy(condition_keys(name, {"real", "imag", "dirichlet", "neumann", "robin"},
                                     {"z", "x", "y", "t", "nx", "ny"}),
                      std::back_inserter(keys));
  }
  keys.insert(
      keys.end(),
      {{.section = "exact", .name = "f", .type = Key::formula, .words = {"z", "x", "y"}, .rival = "exact.u"},
       {.section = "exact",
        .name = "u",
        .type = Key::formula,
        .words = {"z", "x", "y"},
        .rival = "exact.f"}});
  std::ranges::copy(solver_keys(), std::back_inserter(keys));
  keys.insert(keys.end(), {{"map", "onto", Key::keyword, onto_words()},
                           {.section = "map",
                            .name = "centre",
                            .type = Key::number,
                            .aliases = {"center"},
                            .scope = &scopes::map_with_centre}});
  for (const std::string& path : corner_paths()) {
    // The first corner speaks for the list.
    keys.push_back({.section = "map",
                    .name = bare_name(path),
                    .type = Key::number,
                    .scope = path == corner_paths()[0] ? &scopes::map_onto_rectangle : nullptr});
  }
  return keys;
}

}  // namespace

Key flag_key(const std::string& section, const std::string& name, const OptionBinding* option) {
  return {.section = section,
          .name = name,
          .type = Key::keyword,
          .words = {"false", "true"},
          .default_value = "false",
          .option = option,
          .may_be_shadowed = true};
}

std::vector<Key> condition_keys(const std::string& section, const std::vector<std::string>& conditions,
                                const std::vector<std::string>& variables) {
  const auto function = [&](const char* name, const Scope& scope, std::string rival = "") {
    return Key{.section = section,
               .name = name,
               .type = Key::formula,
               .words = variables,
               .rival = std::move(rival),
               .scope = &scope,
               .may_be_function = true};
  };
  return {{section, "condition", Key::keyword, conditions},
          function("data", scopes::wall_with_data, section + ".data_file"),
          {.section = section,
           .name = "data_file",
           .type = Key::data_file,
           .rival = section + ".data",
           .scope = &scopes::wall_with_data},
          {.section = section,
           .name = "data_join",
           .type = Key::keyword,
           .words = join_words(),
           .default_value = "auto",
           .scope = &scopes::wall_with_data_file},
          function("a", scopes::robin_wall),
          function("b", scopes::robin_wall)};
}

const Key* key_named(std::span<const Key> keys, std::string_view section, std::string_view name,
                     bool may_be_short) {
  const auto is_meant = [&](const std::string& spelling) {
    return spelling == name || (may_be_short && bare_name(spelling) == name);
  };
  const auto found = std::ranges::find_if(keys, [&](const Key& key) {
    return key.section == section && (is_meant(key.name) || std::ranges::any_of(key.aliases, is_meant));
  });
  return found == keys.end() ? nullptr : &*found;
}

const std::vector<std::string>& join_words() {
  static const std::vector<std::string> words{"auto", "straight", "smooth"};
  return words;
}

const std::vector<std::string>& corner_paths() {
  static const std::vector<std::string> paths{"map.corner0", "map.corner1", "map.corner2", "map.corner3"};
  return paths;
}

const std::vector<std::string>& period_paths() {
  static const std::vector<std::string> paths{"domain.period0", "domain.period1"};
  return paths;
}

std::vector<Key> material_keys(const std::string& section) {
  const std::vector<std::string> parts{"along", "across", "angle"};
  const auto conductivity = [&](const std::string& part, const char* default_value) {
    return Key{.section = section,
               .name = "conductivity" + part,
               .type = Key::number,
               .default_value = default_value,
               .aliases = {"permittivity" + part},
               .may_be_shadowed = true,
               .parts = part.empty() ? parts : std::vector<std::string>()};
  };
  // A region without a conductivity has the domain's.
  return {conductivity("", section == "domain" ? "1" : ""),
          conductivity(".along", ""),
          conductivity(".across", ""),
          conductivity(".angle", "0"),
          {.section = section,
           .name = "source",
           .type = Key::formula,
           .words = {"z", "x", "y"},
           .default_value = "0",
           .may_be_shadowed = true,
           .may_be_function = true}};
}

const std::vector<Key>& study_keys() {
  static const std::vector<Key> keys = make_keys();
  return keys;
}

const Key* find_key(std::string_view path) {
  static const auto by_path = [] {
    std::map<std::string, const Key*, std::less<>> all;
    for (const Key& key : study_keys()) all.emplace(key.path(), &key);
    return all;
  }();
  const auto found = by_path.find(path);
  return found == by_path.end() ? nullptr : found->second;
}

const Key& parameter_key() {
  static const Key key{"parameters", "", Key::number};
  return key;
}

std::vector<std::string> key_names(std::string_view section) {
  std::vector<std::string> names;
  for (const Key& key : study_keys()) {
    if (key.section == section) names.push_back(key.name);
  }
  return names;
}

void require_parameter_name(const std::string& name) {
  const auto is_word = [](char c) {
    return c == '_' || (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
  };
  if (name.empty() || !std::all_of(name.begin(), name.end(), is_word) || (name[0] >= '0' && name[0] <= '9')) {
    throw InputError("a parameter's name has only letters, digits and _, and does not begin with a digit");
  }
  const auto taken =
      std::to_array<std::string_view>({"z", "x", "y", "t", "nx", "ny", "w", "i", "pi", "N", "K"});
  if (std::find(taken.begin(), taken.end(), name) != taken.end()) {
    throw InputError(fmt::format("'{}' already has a meaning; choose another name", name));
  }
}

}  // namespace szego
