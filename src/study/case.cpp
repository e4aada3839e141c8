#include "study/case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <system_error>
#include <type_traits>

#include "least_squares/resolve_options.hpp"
#include "solver/panel_method.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

/// K = "1.8*N" need not come out whole.
Index rounded_up(Complex value) {
  return require_whole(std::ceil(require_real(value, "solver.K") - 1e-9), "solver.K");
}

std::string count_text(std::optional<Index> count) { return count ? std::to_string(*count) : "auto"; }

std::string toml_value(const std::string& text) {
  double number = 0;
  const bool is_number = std::from_chars(text.data(), text.data() + text.size(), number).ec == std::errc() &&
                         exact_text(number) == text;
  if (is_number || text == "true" || text == "false") return text;
  return '"' + excerpt(replace_all(replace_all(text, "\\", "\\\\"), "\"", "\\\""), 2 * text.size()) + '"';
}

}  // namespace

Case::Case(const Study& study, Index position) : study_(study) {
  auto [settings, sweep] = study.at(position);
  settings_ = std::move(settings);
  K_is_zipped_with_N_ = sweep->zips("solver.N", "solver.K");
  Numbers numbers(settings_);
  try {
    resolve(numbers);
  } catch (const InputError& error) {
    fault_ = error;
  }
  constants_ = numbers.constants();
}

const Setting* Case::find(std::string_view path) const {
  const auto found = settings_.find(path);
  return found == settings_.end() ? nullptr : found->second;
}

std::string Case::word(std::string_view path) const { return find(path) != nullptr ? find(path)->text : ""; }

std::vector<const Setting*> Case::files() const {
  std::vector<const Setting*> found;
  for (const auto& [path, setting] : settings_) {
    const Key& key = *setting->key;
    const bool is_idle = key.type == Key::data_file ? word(key.section + ".condition") == "floating"
                                                    : key.section == "domain" && kind().name != "curves";
    if (key.type >= Key::curve_file && !is_idle) found.push_back(setting);
  }
  return found;
}

bool Case::is_airfoil(const std::string& boundary) const {
  return word(boundary + ".flux") == "kutta" && word(boundary + ".condition") == "floating" &&
         find(boundary + ".flux")->is_kutta();
}

Question Case::question() const {
  Question asked{word("solver.impedance") == "true", is_twisted()};
  Index wall = 0;
  for (const BoundaryTable& boundary : study_.boundaries) {
    if (is_airfoil(boundary.name)) asked.airfoils.push_back(wall);
    wall += boundary.is_region ? 0 : 1;
  }
  return asked;
}

bool Case::has_materials() const {
  const auto is_set = [&](const Key& key) { return find(key.path()) != nullptr; };
  return std::ranges::any_of(study_.boundaries, &BoundaryTable::is_region) ||
         std::ranges::any_of(material_keys("domain"), is_set);
}

Complex Case::number(const std::string& path) const {
  return numbers_.contains(path) ? numbers_.at(path) : 0;
}

std::string Case::shape_path(const BoundaryTable& boundary) const {
  if (!boundary.line.empty()) return boundary.name + "." + boundary.line;
  for (const char* shape : {".curve", ".file", ".circles_file", ".layer.above", ".layer.below"}) {
    if (find(boundary.name + shape) != nullptr) return boundary.name + shape;
  }
  return boundary.name + ".circle.radius";
}

std::vector<const Setting*> Case::settings_of(const std::string& section) const {
  const std::string prefix = section + ".";
  std::vector<const Setting*> found;
  for (auto item = settings_.lower_bound(prefix); item != settings_.end() && item->first.starts_with(prefix);
       ++item) {
    const Key* key = item->second->key;
    // A boundary may be named "map" too.
    if (key->section == section && (section != "map" || find_key(item->first) == nullptr))
      found.push_back(item->second);
  }
  return found;
}

void Case::resolve(Numbers& numbers) {
  for (const std::string& name : study_.parameters) {
    if (find("parameters." + name) != nullptr) numbers.named(name);
  }
  for (const DomainNumber& number : kind().numbers) {
    const Complex value = numbers.named(number.name);
    if (!number.may_be_complex) require_real(value, "domain." + number.name);
  }
  const auto choose = [&](const char* path, auto& option) {
    if (const Setting* setting = find(path))
      option = static_cast<std::remove_reference_t<decltype(option)>>(setting->choice());
  };
  choose("solver.basis", options_.basis);
  choose("solver.relation", options_.relation);
  choose("solver.operator", options_.operator_kind);
  choose("solver.precondition", options_.precondition);
  choose("solver.singular_values", options_.singular_values);
  choose("solver.spectrum", options_.spectrum);
  choose("solver.capacitance", options_.capacitance);
  if (const Setting* guess = find("solver.guess"); guess != nullptr && guess->text != "auto")
    options_.guess = guess->text == "true";
  options_.N = numbers.whole("solver.N");
  if (options_.N) numbers.named("N");
  resolve_K(numbers);
  options_.tolerance = numbers.real("solver.tolerance").value_or(options_.tolerance);
  options_.strict = find("solver.tolerance") != nullptr;
  options_.max_N = numbers.whole("solver.max_N").value_or(options_.max_N);
  options_.max_iterations = numbers.whole("solver.max_iterations");
  options_.check_points = numbers.whole("solver.check_points");
  for (const Setting& probe : study_.probes) probes_.push_back(numbers.of(*probe.formula, "output.probes"));
  for (const auto& [path, setting] : settings_) {
    if (setting->key->type != Key::formula) continue;
    const std::vector<std::string>& variables = setting->key->words;
    for (const Node& node : setting->formula->nodes()) {
      if (node.op != Op::name || std::find(variables.begin(), variables.end(), node.name) != variables.end())
        continue;
      if (!numbers.constants().contains(node.name)) numbers.of(Expression::parse(node.name), path);
    }
  }
  resolve_boundaries(numbers);
  if (is_map()) resolve_map(numbers);
  choose_method();
  options_ = method_ == Method::panels ? options_for_panels(options_) : resolve_options(options_);
}

void Case::resolve_boundaries(Numbers& numbers) {
  for (const Setting* setting : settings_of("domain")) {
    if (is_general() && setting->key->type == Key::number && setting->key->yields_to_parameter)
      numbers_[setting->key->path()] = numbers.of(*setting->formula, setting->key->path());
  }
  for (const BoundaryTable& boundary : study_.boundaries) {
    for (const std::string& section : boundary.sections()) {
      for (const Setting* setting : settings_of(section)) {
        const std::string path = setting->key->path();
        if (setting->is_kutta() && section != boundary.name)
          throw InputError(path, "kutta is for a whole boundary, and this is a part of one");
        if (setting->key->type == Key::number && !setting->is_kutta())
          numbers_[path] = numbers.of(*setting->formula, path);
      }
    }
    std::vector<Vertex>& vertices = vertices_.emplace_back();
    const std::string path = boundary.name + "." + boundary.line;
    for (const auto& [setting, is_on_arc] : boundary.points) {
      const Complex z = numbers.of(*setting.formula, path);
      if (is_on_arc) {
        vertices.back().through = z;
      } else {
        vertices.emplace_back(z);
      }
    }
  }
}

void Case::resolve_map(Numbers& numbers) {
  const auto point = [&](const std::string& path) {
    return numbers_[path] = numbers.of(*find(path)->formula, path);
  };
  map_.onto = static_cast<Onto>(find("map.onto")->choice());
  map_.unbounded = is_unbounded();
  if (find("map.centre") != nullptr && (map_.onto == Onto::disc || map_.onto == Onto::circles))
    map_.centre = point("map.centre");
  for (const std::string& path : corner_paths()) {
    if (map_.onto == Onto::rectangle) map_.corners.push_back(point(path));
  }
}

void Case::choose_method() {
  if (const Setting* method = find("solver.method")) method_ = static_cast<Method>(method->choice());
  if (is_map()) {
    if (method_ == Method::conformal)
      throw InputError("solver.method", "a study with [map] is solved on panels");
    method_ = Method::panels;
  }
  for (const std::string path : {"solver.impedance", "solver.torsion"}) {
    if (word(path) != "true") continue;
    if (is_map()) throw InputError(path, "a study with [map] finds a map and nothing else");
    if (method_ == Method::conformal)
      throw InputError("solver.method", bare_name(path) + " is found on panels");
    method_ = Method::panels;
  }
  if (is_general() || word("domain.join") == "straight") {
    if (method_ == Method::conformal)
      throw InputError("solver.method",
                       is_general() ? "the conformal method needs one of the kinds of ring"
                                    : "the conformal method needs smooth curves, and join is \"straight\"");
    method_ = Method::panels;
  }
  const bool fixes_the_modes = options_.N || options_.K || options_.K_of_N ||
                               find("solver.basis") != nullptr || find("solver.relation") != nullptr;
  if (method_ == Method::automatic && fixes_the_modes) method_ = Method::conformal;
}

void Case::resolve_K(Numbers& numbers) {
  const Setting* setting = find("solver.K");
  if (setting == nullptr || !setting->formula) return;
  if (options_.N || !setting->formula->uses("N")) {
    options_.K = rounded_up(numbers.of(*setting->formula, "solver.K"));
    return;
  }
  setting->formula->require_names([&] {
    std::vector<std::string> names{"N"};
    for (const auto& [name, value] : numbers.constants()) names.push_back(name);
    return names;
  }());
  options_.K_of_N = [formula = setting->formula, constants = numbers.constants()](Index N) mutable {
    constants["N"] = static_cast<double>(N);
    return rounded_up(formula->value(constants));
  };
}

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

std::string Case::boundaries_text() const {
  std::string text;
  for (std::size_t j = 0; j < vertices_.size(); ++j) {
    const BoundaryTable& boundary = study_.boundaries[j];
    text += fmt::format("[[{}]]\nname = \"{}\"\n", boundary.is_region ? "region" : "boundary", boundary.name);
    std::vector<std::string> points;
    for (const auto& [z, through] : vertices_[j]) {
      points.push_back(toml_value(exact_text(z)));
      if (through) points.push_back("{ through = " + toml_value(exact_text(*through)) + " }");
    }
    if (!points.empty()) text += boundary.line + " = [" + join(points, ", ") + "]\n";
    std::size_t part = 0;
    for (const std::string& section : boundary.sections()) {
      if (section != boundary.name) {
        text += "[[boundary.part]]\n";
        if (const auto name = boundary.part_names.find(part++); name != boundary.part_names.end())
          text += "name = \"" + name->second + "\"\n";
      }
      for (const Setting* setting : settings_of(section)) {
        const Key& key = *setting->key;
        const std::string value =
            key.type == Key::number && !setting->is_kutta() ? exact_text(number(key.path())) : setting->text;
        text += key.name + " = " + (key.type == Key::list ? value : toml_value(value)) + "\n";
      }
    }
  }
  return text;
}

/// Ids hash this text too.
std::string Case::map_text() const {
  if (!is_map()) return "";
  std::string text = "[map]\nonto = \"" + word("map.onto") + "\"\n";
  if (map_.centre) text += "centre = " + toml_value(exact_text(*map_.centre)) + "\n";
  std::vector<std::string> corners;
  for (const Complex corner : map_.corners) corners.push_back(toml_value(exact_text(corner)));
  return corners.empty() ? text : text + "corners = [" + join(corners, ", ") + "]\n";
}

std::string Case::resolved_text(Method used) const {
  const bool on_panels = used == Method::panels || method_ == Method::panels;
  std::string text;
  const auto put = [&](const std::string& name, const std::string& value) {
    text += name + " = " + toml_value(value) + "\n";
  };
  const auto put_constant = [&](const std::string& name) {
    if (constants_.contains(name)) put(name, exact_text(constants_.at(name)));
  };
  if (!study_.parameters.empty()) text += "[parameters]\n";
  for (const std::string& name : study_.parameters) put_constant(name);
  for (const std::string section : {"domain", "outer", "inner", "exact"}) {
    if (is_general() && (section == "outer" || section == "inner")) continue;
    if (section != "exact" || !canonical(section).empty()) text += "[" + section + "]\n";
    for (const auto& [path, setting] : settings_) {
      const Key& key = *setting->key;
      if (key.section != section || (key.type == Key::number && !numbers_.contains(path))) continue;
      put(key.name, key.type == Key::number ? exact_text(number(path)) : setting->text);
    }
    for (const DomainNumber& number : kind().numbers) {
      if (section == "domain") put_constant(number.name);
    }
  }
  text += boundaries_text() + map_text() + "[solver]\n";
  put("N", count_text(options_.N));
  if (!on_panels) put("K", options_.K_of_N ? find("solver.K")->text : count_text(options_.K));
  for (const auto& [name, value] : solver_values()) {
    if (name == "tolerance" && !options_.strict) {
      text += "# tolerance = " + value + ", or as near as rounding allows\n";
      continue;
    }
    // Written out, these would choose the conformal method.
    if (!on_panels || (name != "basis" && name != "relation")) put(name, value);
  }
  if (!options_.N) put("max_N", std::to_string(options_.max_N));
  put("max_iterations", count_text(options_.max_iterations));
  std::vector<std::string> points;
  for (const Complex probe : probes_) points.push_back(toml_value(exact_text(probe)));
  return points.empty() ? text : text + "[output]\nprobes = [" + join(points, ", ") + "]\n";
}

std::string Case::locate(const InputError& error) const {
  std::string path = error.key();
  // A wall's own name stands for its shape.
  for (const BoundaryTable& boundary : study_.boundaries) {
    if (path == boundary.name) path = shape_path(boundary);
    if (path == boundary.name + "." + boundary.line)
      return located(study_.file, boundary.line_place, path, error.cause());
  }
  if (path == "outer" || path == "inner") path = "domain." + path;
  if (path.ends_with(".conductivity") && find(path) == nullptr && find(path + ".along") != nullptr)
    return located(study_.file, find(path + ".along")->place, path, error.cause());
  if (path == "domain.periods")
    return located(study_.file, find(period_paths()[0])->place, path, error.cause());
  const Key* key = study_.key_at(path);
  // Data may come from a table or from the exact solution.
  for (const std::string& other :
       {key != nullptr ? key->rival : "", std::string(path.ends_with(".data") ? "exact.f" : ""),
        std::string(path.ends_with(".data") ? "exact.u" : "")}) {
    if (find(path) == nullptr && find(other) != nullptr) path = other;
  }
  const Setting* setting =
      path == "output.probes" ? study_.probes.data() : find(path == "map.corners" ? corner_paths()[0] : path);
  if ((path.ends_with(".circle.radius") || path.find(".layer.") != std::string::npos) && error.key() != path)
    path.resize(path.rfind('.'));
  return located(study_.file, setting != nullptr ? setting->place : Place{}, path, error.cause());
}

}  // namespace szego
