// The text that a case's id hashes. Stored results hold these ids, so no change here may alter that text.

#include <fmt/format.h>
#include <algorithm>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "study/case.hpp"
#include "text/strings.hpp"

namespace szego {

std::string Case::canonical(const std::string& section) const {
  std::string text;
  for (const Setting* setting : settings_of(section)) {
    const Key& key = *setting->key;
    const std::string path = key.path();
    const std::string condition = word(section + ".condition");
    if ((key.name == "a" || key.name == "b") && condition != "robin") continue;
    if (condition == "floating" ? key.name.starts_with("data") : key.name == "flux") continue;
    const bool is_default = key.type == Key::number
                                ? (key.default_number && number(path) == *key.default_number) ||
                                      (section == "domain" && !numbers_.contains(path))
                                : key.type == Key::keyword && setting->choice() == 0 &&
                                      (key.yields_to_parameter || key.name.ends_with("join"));
    if (is_default && !setting->is_kutta()) continue;
    std::string value =
        key.type == Key::number && !setting->is_kutta() ? exact_text(number(path)) : setting->text;
    if (key.type == Key::formula) value = setting->formula->canonical(constants_);
    if (key.name == "source" && value == Expression::parse("0").canonical({})) continue;
    if (key.type >= Key::curve_file) value = study_.table(*setting).hash;
    text.append(path).append("=").append(value).append("\n");
  }
  return text;
}

std::string Case::geometry() const {
  std::string text = canonical("domain");
  for (const DomainNumber& number : kind().numbers) {
    const auto value = constants_.find(number.name);
    text += fmt::format("{}={}\n", number.name, value == constants_.end() ? "?" : exact_text(value->second));
  }
  return text;
}

std::vector<std::pair<std::string, std::string>> Case::solver_values() const {
  const auto truth = [](bool value) { return value ? "true" : "false"; };
  std::vector<std::pair<std::string, std::string>> values{
      {"basis", keyword_of("solver.basis", options_.basis)},
      {"relation", keyword_of("solver.relation", options_.relation)},
      {"operator", keyword_of("solver.operator", options_.operator_kind)},
      {"precondition", truth(options_.precondition)},
      {"guess", options_.guess ? truth(*options_.guess) : "auto"},
      {"check_points", count_text(options_.check_points)},
      {"singular_values", truth(options_.singular_values)},
      {"spectrum", truth(options_.spectrum)}};
  if (const std::string method = word("solver.method"); !is_general() && !method.empty() && method != "auto")
    values.emplace_back("method", method);
  if (options_.capacitance) values.emplace_back("capacitance", "true");
  for (const std::string name : {"impedance", "torsion"}) {
    if (word("solver." + name) == "true") values.emplace_back(name, "true");
  }
  if (!options_.N) values.emplace_back("tolerance", exact_text(options_.tolerance));
  return values;
}

/// max_N and max_iterations stay out: they decide whether a case succeeds, not what a successful one returns.
std::string Case::apart_from_sizes() const {
  std::string text =
      geometry() + (is_general() ? "" : canonical("outer") + canonical("inner")) + canonical("exact");
  for (std::size_t j = 0; j < study_.boundaries.size(); ++j) {
    const BoundaryTable& boundary = study_.boundaries[j];
    for (const std::string& section : boundary.sections()) text += canonical(section);
    text += (boundary.is_region ? "region " : "") + boundary.line;
    for (const auto& [z, through] : j < vertices_.size() ? vertices_[j] : std::vector<Vertex>())
      text += " " + exact_text(z) + (through ? " through " + exact_text(*through) : "");
  }
  for (const BoundaryTable& boundary : study_.boundaries) {
    for (const auto& [part, name] : boundary.part_names)
      text += fmt::format("{}.part{}={}\n", boundary.name, part, name);
  }
  text += map_text();
  for (const auto& [name, value] : solver_values()) text.append(name).append("=").append(value).append("\n");
  for (const Complex probe : probes_) text += "probe=" + exact_text(probe) + "\n";
  if (fault_) text += fault_->what();
  return text;
}

std::string Case::identity() const {
  const std::string K =
      options_.K_of_N ? find("solver.K")->formula->canonical(constants_) : count_text(options_.K);
  return fmt::format("{}N={}\nK={}\n", apart_from_sizes(), count_text(options_.N), K);
}

std::string Case::series() const {
  const Setting* K = find("solver.K");
  if (K == nullptr || !K->formula || K_is_zipped_with_N_) return apart_from_sizes();
  Constants without_N = constants_;
  without_N.erase("N");
  return apart_from_sizes() + K->formula->canonical(without_N);
}

}  // namespace szego
