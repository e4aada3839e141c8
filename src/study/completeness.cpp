#include "study/completeness.hpp"

#include <fmt/format.h>
#include <algorithm>

#include "base/text/limits.hpp"
#include "base/text/strings.hpp"
#include "shapes/drawings/sketch/sketch.hpp"
#include "study/scopes.hpp"
#include "szego/map.hpp"

namespace szego {
namespace {

std::vector<std::string> keys_of(const DomainKind& kind) {
  std::vector<std::string> names;
  for (const DomainNumber& number : kind.numbers) names.push_back(number.name);
  names.insert(names.end(), kind.other_keys.begin(), kind.other_keys.end());
  if (kind.restore != nullptr) return names;
  names = key_names("domain");
  std::erase_if(names, [](const std::string& name) { return name == "kind" || is_key_of_a_ring(name); });
  return names;
}

class Checker {
 public:
  Checker(const Study& study, const std::set<std::string>& faulty,
          const std::map<std::string, Place>& sections, ErrorList& errors)
      : study_(study),
        faulty_(faulty),
        sections_(sections),
        errors_(errors),
        has_map_table_(sections.contains("map")) {
    for (const BoundaryTable& boundary : study.boundaries) {
      const std::vector<std::string> names = boundary.sections();
      for (std::size_t j = 0; j < names.size(); ++j)
        sections_[names[j]] = j == 0 ? boundary.place : boundary.parts[j - 1];
    }
    study.for_each_setting([&](const std::string& path, const Setting& setting) {
      if (mentioned_.insert(path).second && setting.key->scope != nullptr) out_of_scope_.insert(setting.key);
    });
    mentioned_.insert(faulty.begin(), faulty.end());
  }

  void check(const CaseSettings& settings) {
    settings_ = &settings;
    check_map();
    const auto torsion = settings.find("solver.torsion");
    needs_conditions_ = !is_map_ && (torsion == settings.end() || torsion->second->text != "true");
    std::erase_if(out_of_scope_, [&](const Key* key) {
      return key->scope->holds({key->section, settings, mentioned_, needs_conditions_});
    });
    if (const Setting* kind =
            require("domain.kind", "; choose from " + join(find_key("domain.kind")->words, ", "))) {
      check_domain(domain_kinds()[kind->choice()]);
      if (kind->text == "general") return check_boundaries();
      if (!study_.boundaries.empty())
        errors_.add(study_.boundaries[0].place, study_.boundaries[0].is_region ? "region" : "boundary",
                    fmt::format("only kind = \"general\" has [[{}]] tables",
                                study_.boundaries[0].is_region ? "region" : "boundary"));
    } else {
      for (const std::string& name : key_names("domain")) domain_keys_.insert(name);
      if (!study_.boundaries.empty()) return check_boundaries();
      // Nothing says that it is a ring.
      if (!sections_.contains("outer") && !sections_.contains("inner")) return;
    }
    const Setting* first = check_condition("outer");
    const Setting* second = check_condition("inner");
    const auto is_laplace = [](const Setting* condition) {
      return condition->text != "real" && condition->text != "imag";
    };
    if (first != nullptr && second != nullptr && is_laplace(first) != is_laplace(second)) {
      errors_.add(second->place, "inner.condition",
                  fmt::format("{} does not go with {}: both curves take real or imag, or both take "
                              "dirichlet, neumann or robin",
                              second->text, first->text));
    }
  }

  // Of all the cases that have been checked.
  [[nodiscard]] bool is_key_of_a_kind(const Key& key) const {
    return key.name == "kind" || domain_keys_.contains(key.name);
  }
  [[nodiscard]] bool is_out_of_scope(const Key& key) const { return out_of_scope_.contains(&key); }

 private:
  const Setting* require(const std::string& path, const std::string& hint) {
    const std::string& rival = study_.key_at(path)->rival;
    const std::string& section = study_.key_at(path)->section;
    for (const std::string& given : {path, rival}) {
      if (const auto found = settings_->find(given); found != settings_->end()) return found->second;
    }
    if (!faulty_.contains(path) && !faulty_.contains(rival) && !faulty_.contains(section)) {
      errors_.add(sections_.contains(section) ? sections_.at(section) : Place{}, path, "missing" + hint);
    }
    return nullptr;
  }

  void check_map() {
    const auto is_set = [&](const std::string& name) { return settings_->contains("map." + name); };
    is_map_ = has_map_table_ || std::ranges::any_of(key_names("map"), is_set);
    const Setting* onto =
        is_map_ ? require("map.onto", "; choose from " + join(onto_words(), ", ")) : nullptr;
    if (onto == nullptr || onto->text != "rectangle") return;
    const auto is_known = [&](const std::string& path) {
      return settings_->contains(path) || faulty_.contains(path);
    };
    if (!is_known("map.corners") && !std::ranges::all_of(corner_paths(), is_known))
      errors_.add(onto->place, "map.corners",
                  "missing; give the four points of the boundary that go to 0, M, M + i and i");
  }

  void check_domain(const DomainKind& kind) {
    for (const std::string& name : keys_of(kind)) {
      const auto has_default = [&](const DomainNumber& number) {
        return number.name == name && number.default_value;
      };
      domain_keys_.insert(name);
      const Key& key = *find_key("domain." + name);
      if (!is_key_of_a_ring(name) || std::ranges::any_of(kind.numbers, has_default) || key.names_a_file() ||
          !key.default_value.empty())
        continue;
      const std::string& rival = key.rival;
      require("domain." + name, fmt::format("; kind = \"{}\" needs it{}", kind.name,
                                            rival.empty() ? "" : " or " + bare_name(rival)));
    }
  }

  void check_shape(const BoundaryTable& boundary) {
    std::vector<std::string> given;
    bool is_faulty = false;
    for (const std::string& shape : shape_keys()) {
      const std::string path = boundary.name + "." + shape;
      const bool is_circle = shape == "circle" &&
                             (settings_->contains(path + ".centre") || settings_->contains(path + ".radius"));
      const bool is_layer =
          shape == "layer" && (settings_->contains(path + ".above") || settings_->contains(path + ".below"));
      if (shape == boundary.line || is_circle || is_layer || settings_->contains(path))
        given.push_back(shape);
      if (is_circle) require(path + ".radius", "");
      is_faulty = is_faulty || faulty_.contains(path) || faulty_.contains(path + ".radius") ||
                  faulty_.contains(path + ".above") || faulty_.contains(path + ".below");
    }
    if (given.size() > 1)
      errors_.add(boundary.place, boundary.name, "give one shape, but it has " + join(given, " and "));
    if (given.empty() && !is_faulty)
      errors_.add(boundary.place, boundary.name,
                  "its shape is missing; give one of " + join(shape_keys(), ", "));
  }

  void check_material(const std::string& section) {
    const std::string path = section + ".conductivity";
    const auto is_set = [&](const char* part) { return settings_->contains(path + part); };
    if (!is_set(".along") && !is_set(".across") && !is_set(".angle")) return;
    if (is_set(""))
      return errors_.add(settings_->at(path)->place, path,
                         "give either one number or along and across, not both");
    for (const char* part : {".along", ".across"})
      require(path + part, "; an anisotropic conductivity needs along and across");
  }

  void check_lattice() {
    const auto is_known = [&](const std::string& path) {
      return settings_->contains(path) || faulty_.contains(path) || faulty_.contains("domain.periods");
    };
    is_periodic_ = std::ranges::any_of(period_paths(), is_known);
    for (const std::string& path : period_paths()) {
      if (is_periodic_ && !is_known(path)) require(path, "; a lattice needs two periods");
    }
  }

  /// A part's name becomes that of a column.
  void check_part_names() {
    std::set<std::string> names;
    for (const BoundaryTable& boundary : study_.boundaries) names.insert(boundary.name);
    for (const BoundaryTable& boundary : study_.boundaries) {
      for (const auto& [part, name] : boundary.part_names) {
        if (!names.insert(name).second)
          errors_.add(boundary.parts[part], boundary.sections()[part + 1] + ".name",
                      fmt::format("a boundary, a region or another part is named '{}' too", name));
      }
    }
  }

  void check_boundaries() {
    check_material("domain");
    check_lattice();
    check_part_names();
    if (study_.boundaries.empty() && !faulty_.contains("boundary") && !is_periodic_)
      errors_.add({}, "boundary", "missing; kind = \"general\" needs [[boundary]] tables");
    for (const BoundaryTable& boundary : study_.boundaries) {
      check_shape(boundary);
      if (boundary.is_region) {
        check_material(boundary.name);
        continue;
      }
      for (const std::string& section : boundary.sections()) {
        const bool is_drawn = scopes::shape_from_drawing.holds({section, *settings_, mentioned_});
        if (section != boundary.name)
          require(section + ".where", fmt::format("; it says where the part's condition holds{}",
                                                  is_drawn ? ", unless `layers` does" : ""));
        check_condition(section);
      }
    }
  }

  const Setting* check_condition(const std::string& name_of_section) {
    const std::string section = name_of_section + ".";
    const Setting* condition =
        !needs_conditions_
            ? nullptr
            : require(section + "condition",
                      "; choose from " + join(study_.key_at(section + "condition")->words, ", "));
    if (condition == nullptr || condition->text == "floating") return condition;
    for (const char* name : {"a", "b"}) {
      if (condition->text == "robin") require(section + name, "; robin means a*u + b*du/dn = data");
    }
    const auto has = [&](const char* path) {
      return settings_->contains(path) || faulty_.contains(path) || faulty_.contains("exact");
    };
    if (!has("exact.f") && (!has("exact.u") || condition->text == "imag")) {
      require(section + "data", has("exact.u") ? "; exact.u does not give Im f"
                                               : "; give data, data_file or an [exact] solution");
    }
    return condition;
  }

  const Study& study_;
  const std::set<std::string>& faulty_;
  std::map<std::string, Place> sections_;
  ErrorList& errors_;
  bool has_map_table_;
  const CaseSettings* settings_ = nullptr;
  std::set<std::string> mentioned_, domain_keys_;
  std::set<const Key*> out_of_scope_;
  bool is_map_ = false, is_periodic_ = false, needs_conditions_ = true;
};

}  // namespace

std::vector<const DomainKind*> kinds_in_use(const Study& study) {
  std::set<std::size_t> choices;
  study.for_each_setting([&](const std::string& path, const Setting& setting) {
    if (path == "domain.kind") choices.insert(setting.choice());
  });
  std::vector<const DomainKind*> kinds;
  for (std::size_t choice = 0; choice < domain_kinds().size(); ++choice) {
    if (choices.empty() || choices.contains(choice)) kinds.push_back(&domain_kinds()[choice]);
  }
  return kinds;
}

void check_completeness(const Study& study, const std::set<std::string>& faulty,
                        const std::map<std::string, Place>& sections, ErrorList& errors) {
  if (study.size() > limits::cases) return;
  // Which keys a case needs depends only on its sweep, its kind and its conditions.
  Checker checker(study, faulty, sections, errors);
  Index start = 0;
  for (const Sweep& sweep : study.sweeps) {
    const bool varies =
        std::any_of(study.swept_paths.begin(), study.swept_paths.end(), [](const std::string& path) {
          return path == "domain.kind" || path == "map.onto" || path == "solver.torsion" ||
                 path.ends_with(".file") || path.ends_with(".condition");
        });
    const auto size = static_cast<Index>(sweep.size());
    for (Index position = 0; position < (varies ? size : 1); ++position)
      checker.check(study.at(start + position).first);
    start += size;
  }
  const DomainKind& kind = *kinds_in_use(study)[0];
  study.for_each_setting([&](const std::string& path, const Setting& setting) {
    const Key& key = *setting.key;
    const bool is_of_boundary = &key != find_key(path);
    const bool is_general = kind.name == "general";
    if (is_of_boundary && !is_general) return;
    if (key.section == "domain" && !checker.is_key_of_a_kind(key)) {
      errors.add(
          setting.place, path,
          fmt::format("kind = \"{}\" has no such key{}", kind.name, suggestion(key.name, keys_of(kind))));
    } else if (is_general && !is_of_boundary && (key.section == "outer" || key.section == "inner")) {
      errors.add(setting.place, path, "kind = \"general\" takes its conditions from the [[boundary]] tables");
    } else if (checker.is_out_of_scope(key)) {
      errors.add(setting.place, path == corner_paths()[0] ? "map.corners" : path, key.scope->otherwise);
    }
  });
}

}  // namespace szego
