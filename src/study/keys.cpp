#include "study/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <map>
#include <utility>

#include "geometry/kinds.hpp"
#include "szego/map.hpp"

namespace szego {
namespace {

std::vector<Key> make_keys() {
  const std::vector<std::string> truth{"false", "true"};
  const std::vector<std::string> on_curve{"z", "x", "y", "t", "nx", "ny"};
  std::vector<Key> keys{{"domain", "kind", Key::keyword}};
  for (const DomainKind& kind : domain_kinds()) {
    keys[0].words.push_back(kind.name);
    for (const DomainNumber& number : kind.numbers) {
      const auto same = [&](const Key& key) { return key.name == number.name; };
      if (std::none_of(keys.begin(), keys.end(), same)) keys.push_back({"domain", number.name, Key::number});
    }
  }
  keys.push_back({"domain", "map", Key::formula, {"w"}});
  keys.insert(keys.end(), {{"domain", "join", Key::keyword, join_words(), "", true},
                           {"domain", "unbounded", Key::keyword, truth, "", true},
                           {"domain", "far", Key::formula, {"z"}, "", true}});
  std::ranges::copy(material_keys("domain"), std::back_inserter(keys));
  for (const auto& [name, usual] : {std::pair("period0", 0), {"period1", 0}, {"origin", 0}, {"gradient", 1}})
    keys.push_back({"domain", name, Key::number, {}, "", true, usual});
  for (const Side side : both_sides) {
    const std::string name = name_of(side);
    keys.insert(keys.end(),
                {{"domain", name, Key::formula, {"t"}, "domain." + name + "_file"},
                 {"domain", name + "_file", Key::curve_file, {}, "domain." + name},
                 {name, "condition", Key::keyword, {"real", "imag", "dirichlet", "neumann", "robin"}},
                 {name, "data", Key::formula, on_curve, name + ".data_file"},
                 {name, "data_file", Key::data_file, {}, name + ".data"},
                 {name, "data_join", Key::keyword, join_words()},
                 {name, "a", Key::formula, on_curve},
                 {name, "b", Key::formula, on_curve}});
  }
  keys.insert(keys.end(), {{"exact", "f", Key::formula, {"z", "x", "y"}, "exact.u"},
                           {"exact", "u", Key::formula, {"z", "x", "y"}, "exact.f"},
                           {"solver", "method", Key::keyword, {"auto", "conformal", "panels"}, "", true},
                           {"solver", "N", Key::count},
                           {"solver", "K", Key::count},
                           {"solver", "tolerance", Key::number},
                           {"solver", "max_N", Key::count},
                           {"solver", "basis", Key::keyword, {"conformal", "boundary"}},
                           {"solver", "relation", Key::keyword, {"szego", "cauchy"}},
                           {"solver", "operator", Key::keyword, {"auto", "assembled", "matrix-free"}},
                           {"solver", "precondition", Key::keyword, truth},
                           {"solver", "guess", Key::keyword, {"false", "true", "auto"}},
                           {"solver", "max_iterations", Key::count},
                           {"solver", "check_points", Key::count},
                           {"solver", "singular_values", Key::keyword, truth},
                           {"solver", "spectrum", Key::keyword, truth},
                           {"solver", "capacitance", Key::keyword, truth, "", true},
                           {"solver", "impedance", Key::keyword, truth, "", true},
                           {"solver", "torsion", Key::keyword, truth, "", true},
                           {"map", "onto", Key::keyword, onto_words()},
                           {"map", "centre", Key::number}});
  for (const std::string& path : corner_paths())
    keys.push_back({"map", path.substr(path.find('.') + 1), Key::number});
  return keys;
}

}  // namespace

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
  const std::optional<double> usual = section == "domain" ? std::optional(1.0) : std::nullopt;
  return {{section, "conductivity", Key::number, {}, "", true, usual},
          {section, "conductivity.along", Key::number, {}, "", true, std::nullopt},
          {section, "conductivity.across", Key::number, {}, "", true, std::nullopt},
          {section, "conductivity.angle", Key::number, {}, "", true},
          {section, "source", Key::formula, {"z", "x", "y"}, "", true}};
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
