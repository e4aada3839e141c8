#include "equations/laplace/study/keys.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <iterator>
#include <string_view>
#include <utility>

#include "base/text/strings.hpp"
#include "study/scopes.hpp"
#include "study/solver_keys.hpp"

namespace szego {
namespace {

/// Maps and torsion set their own.
bool ignores_conditions(const Section& wall) {
  return wall.is_map || Section{"solver", wall.settings, wall.mentioned}.word("torsion") == "true";
}

bool is_floating(const Section& wall) { return wall.word("condition") == "floating"; }
/// A wall without a condition is either refused for that, or has no use for one.
bool may_be(const Section& wall, std::string_view condition) {
  return ignores_conditions(wall) || wall.word("condition").empty() || wall.word("condition") == condition;
}
bool may_have_data(const Section& wall) { return ignores_conditions(wall) || !is_floating(wall); }

const Scope robin_wall{[](const Section& wall) { return may_be(wall, "robin"); },
                       R"(only condition = "robin" uses it)",
                       [](const Section& wall) { return wall.word("condition") != "robin"; }};
const Scope floating_wall{[](const Section& wall) { return may_be(wall, "floating"); },
                          R"(only condition = "floating" uses it)",
                          [](const Section& wall) { return !is_floating(wall); }};
const Scope wall_with_data{
    may_have_data, R"(condition = "floating" has no data; its total flux is the key flux)", is_floating};
const Scope wall_with_data_file{[](const Section& wall) {
                                  return may_be(wall, "") ||
                                         (may_have_data(wall) && wall.mentions("data_file"));
                                },
                                "only data from a data_file use it", is_floating};

/// The condition of a ring's curve, of a boundary or of a part, with its data and coefficients.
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
          function("data", wall_with_data, section + ".data_file"),
          {.section = section,
           .name = "data_file",
           .type = Key::data_file,
           .rival = section + ".data",
           .scope = &wall_with_data},
          {.section = section,
           .name = "data_join",
           .type = Key::keyword,
           .words = join_words(),
           .default_value = "auto",
           .scope = &wall_with_data_file},
          function("a", robin_wall),
          function("b", robin_wall)};
}

/// The conductivity and the source of the domain or of a region.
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

void require_material(Requirements& case_needs, const std::string& section) {
  const std::string path = section + ".conductivity";
  const auto is_set = [&](const char* part) { return case_needs.find(path + part) != nullptr; };
  if (!is_set(".along") && !is_set(".across") && !is_set(".angle")) return;
  if (is_set(""))
    return case_needs.refuse(*case_needs.find(path), "give either one number or along and across, not both");
  for (const char* part : {".along", ".across"})
    case_needs.require(path + part, "; an anisotropic conductivity needs along and across");
}

void require_condition(Requirements& case_needs, const std::string& prefix) {
  const Setting* condition = case_needs.require(
      prefix + "condition",
      "; choose from " + join(case_needs.study().key_at(prefix + "condition")->words, ", "));
  if (condition == nullptr || condition->text == "floating") return;
  for (const char* name : {"a", "b"}) {
    if (condition->text == "robin") case_needs.require(prefix + name, "; robin means a*u + b*du/dn = data");
  }
  const auto has = [&](const char* path) {
    return case_needs.is_known(path) || case_needs.is_known("exact");
  };
  if (!has("exact.f") && (!has("exact.u") || condition->text == "imag"))
    case_needs.require(prefix + "data", has("exact.u") ? "; exact.u does not give Im f"
                                                       : "; give data, data_file or an [exact] solution");
}

}  // namespace

std::vector<Key> laplace_study_keys() {
  std::vector<Key> keys = material_keys("domain");
  const auto exact = [](const char* name, const char* rival) {
    return Key{
        .section = "exact", .name = name, .type = Key::formula, .words = {"z", "x", "y"}, .rival = rival};
  };
  keys.insert(
      keys.end(),
      {{.section = "domain", .name = "far", .type = Key::formula, .words = {"z"}, .may_be_shadowed = true},
       number_key("domain", "gradient", "1", &scopes::lattice),
       exact("f", "exact.u"),
       exact("u", "exact.f"),
       // Ids list these in this order, so a new one goes at the end.
       flag_key("solver", "capacitance", &word_option<&Options::capacitance>),
       flag_key("solver", "impedance"),
       flag_key("solver", "torsion")});
  for (const Side side : both_sides)
    std::ranges::move(condition_keys(name_of(side), {"real", "imag", "dirichlet", "neumann", "robin"},
                                     {"z", "x", "y", "t", "nx", "ny"}),
                      std::back_inserter(keys));
  return keys;
}

std::vector<Key> laplace_wall_keys(const std::string& section) {
  std::vector<Key> keys = condition_keys(
      section, {"real", "imag", "dirichlet", "neumann", "robin", "floating"}, wall_variables());
  keys.push_back({.section = section,
                  .name = "flux",
                  .type = Key::number,
                  .words = {"kutta"},
                  .default_value = "0",
                  .scope = &floating_wall});
  return keys;
}

std::vector<Key> laplace_region_keys(const std::string& section) {
  std::vector<Key> keys = material_keys(section);
  keys.push_back(number_key(section, "contact_resistance", "0"));
  return keys;
}

void require_laplace_keys(Requirements& case_needs) {
  for (const std::string& section : case_needs.media) require_material(case_needs, section);
  const Setting* torsion = case_needs.find("solver.torsion");
  if (case_needs.walls.empty() || (torsion != nullptr && torsion->text == "true")) return;
  for (const std::string& section : case_needs.walls) require_condition(case_needs, section + ".");
  const Setting* first = case_needs.find("outer.condition");
  const Setting* second = case_needs.find("inner.condition");
  const auto is_schwarz = [](const Setting* condition) {
    return condition->text == "real" || condition->text == "imag";
  };
  if (case_needs.is_ring && first != nullptr && second != nullptr && is_schwarz(first) != is_schwarz(second))
    case_needs.refuse(*second,
                      fmt::format("{} does not go with {}: both curves take real or imag, or both take "
                                  "dirichlet, neumann or robin",
                                  second->text, first->text));
}

bool has_materials(const Case& item) {
  const auto is_set = [&](const Key& key) { return item.find(key.path()) != nullptr; };
  return std::ranges::any_of(item.study().boundaries, &BoundaryTable::is_region) ||
         std::ranges::any_of(material_keys("domain"), is_set);
}

}  // namespace szego
