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

std::vector<std::string> keys_of(const Study& study, const DomainKind& kind) {
  std::vector<std::string> names;
  for (const DomainNumber& number : kind.numbers) names.push_back(number.name);
  names.insert(names.end(), kind.other_keys.begin(), kind.other_keys.end());
  if (kind.restore != nullptr) return names;
  names = study.key_names("domain");
  std::erase_if(names, [](const std::string& name) {
    return name == "kind" || name == "equation" || is_key_of_a_ring(name);
  });
  return names;
}

class Checker : Requirements {
 public:
  Checker(const Study& study, const std::set<std::string>& faulty,
          const std::map<std::string, Place>& sections, ErrorList& errors)
      : Requirements(study, faulty, sections, errors), has_map_table_(sections.contains("map")) {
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
    walls.clear();
    media.clear();
    const bool is_map = check_map();
    std::erase_if(out_of_scope_, [&](const Key* key) {
      return key->scope->holds({key->section, settings, mentioned_, is_map});
    });
    const Setting* kind =
        require("domain.kind", "; choose from " + join(study_.own_key("domain.kind")->words, ", "));
    if (kind != nullptr) {
      check_domain(domain_kinds()[kind->choice()]);
    } else {
      for (const std::string& name : study_.key_names("domain")) domain_keys_.insert(name);
    }
    const bool is_general = kind != nullptr ? kind->text == "general" : !study_.boundaries.empty();
    is_ring = !is_general && (kind != nullptr || sections_.contains("outer") || sections_.contains("inner"));
    if (is_general) check_boundaries();
    if (is_ring) check_ring();
    if (is_map) walls.clear();
    const Setting* equation = find("domain.equation");
    if ((is_ring || is_map) && equation != nullptr && equation->choice() > 0)
      return refuse(*equation, is_map ? "a study with [map] finds a map and nothing else"
                                      : R"(it needs kind = "general")");
    study_.equation->require_keys(*this);
  }

  // Of all the cases that have been checked.
  [[nodiscard]] bool is_key_of_a_kind(const Key& key) const {
    return key.name == "kind" || key.name == "equation" || domain_keys_.contains(key.name);
  }
  [[nodiscard]] bool is_out_of_scope(const Key& key) const { return out_of_scope_.contains(&key); }

 private:
  /// Returns whether the case is a map.
  bool check_map() {
    const auto is_set = [&](const std::string& name) { return settings_->contains("map." + name); };
    const bool is_map = has_map_table_ || std::ranges::any_of(study_.key_names("map"), is_set);
    const Setting* onto = is_map ? require("map.onto", "; choose from " + join(onto_words(), ", ")) : nullptr;
    if (onto == nullptr || onto->text != "rectangle") return is_map;
    if (!is_known("map.corners") &&
        !std::ranges::all_of(corner_paths(), [&](const auto& path) { return is_known(path); }))
      errors_.add(onto->place, "map.corners",
                  "missing; give the four points of the boundary that go to 0, M, M + i and i");
    return true;
  }

  void check_ring() {
    walls = {"outer", "inner"};
    if (study_.boundaries.empty()) return;
    const std::string table = study_.boundaries[0].is_region ? "region" : "boundary";
    errors_.add(study_.boundaries[0].place, table,
                fmt::format(R"(only kind = "general" has [[{}]] tables)", table));
  }

  void check_domain(const DomainKind& kind) {
    for (const std::string& name : keys_of(study_, kind)) {
      const auto has_default = [&](const DomainNumber& number) {
        return number.name == name && number.default_value;
      };
      domain_keys_.insert(name);
      const Key& key = *study_.own_key("domain." + name);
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

  /// Returns whether the case is periodic.
  bool check_lattice() {
    if (is_known("domain.periods")) return true;
    if (!is_known(period_paths()[0]) && !is_known(period_paths()[1])) return false;
    for (const std::string& path : period_paths()) require(path, "; a lattice needs two periods");
    return true;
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
    media = {"domain"};
    const bool is_periodic = check_lattice();
    check_part_names();
    if (study_.boundaries.empty() && !faulty_.contains("boundary") && !is_periodic)
      errors_.add({}, "boundary", "missing; kind = \"general\" needs [[boundary]] tables");
    for (const BoundaryTable& boundary : study_.boundaries) {
      check_shape(boundary);
      if (boundary.is_region) {
        media.push_back(boundary.name);
        continue;
      }
      for (const std::string& section : boundary.sections()) {
        const bool is_drawn = scopes::shape_from_drawing.holds({section, *settings_, mentioned_});
        if (section != boundary.name)
          require(section + ".where", fmt::format("; it says where the part's condition holds{}",
                                                  is_drawn ? ", unless `layers` does" : ""));
        walls.push_back(section);
      }
    }
  }

  bool has_map_table_;
  std::set<std::string> mentioned_, domain_keys_;
  std::set<const Key*> out_of_scope_;
};

}  // namespace

const Setting* Requirements::require(const std::string& path, const std::string& hint) {
  const std::string& rival = study_.key_at(path)->rival;
  const std::string& section = study_.key_at(path)->section;
  for (const std::string& given : {path, rival}) {
    if (const Setting* found = find(given)) return found;
  }
  if (!faulty_.contains(path) && !faulty_.contains(rival) && !faulty_.contains(section)) {
    errors_.add(sections_.contains(section) ? sections_.at(section) : Place{}, path, "missing" + hint);
  }
  return nullptr;
}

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
  // Which keys a case needs depends only on its sweep, its files and its keywords, but for the solver's
  // options.
  const bool varies = std::ranges::any_of(study.swept_paths, [&](const std::string& path) {
    const Key* key = study.key_at(path);
    return key != nullptr && key->option == nullptr && (key->type == Key::keyword || key->names_a_file());
  });
  Checker checker(study, faulty, sections, errors);
  Index start = 0;
  for (const Sweep& sweep : study.sweeps) {
    const auto size = static_cast<Index>(sweep.size());
    for (Index position = 0; position < (varies ? size : 1); ++position)
      checker.check(study.at(start + position).first);
    start += size;
  }
  const DomainKind& kind = *kinds_in_use(study)[0];
  study.for_each_setting([&](const std::string& path, const Setting& setting) {
    const Key& key = *setting.key;
    const bool is_of_boundary = &key != study.own_key(path);
    const bool is_general = kind.name == "general";
    if (is_of_boundary && !is_general) return;
    if (key.section == "domain" && !checker.is_key_of_a_kind(key)) {
      errors.add(setting.place, path,
                 fmt::format("kind = \"{}\" has no such key{}", kind.name,
                             suggestion(key.name, keys_of(study, kind))));
    } else if (is_general && !is_of_boundary && (key.section == "outer" || key.section == "inner")) {
      errors.add(setting.place, path, "kind = \"general\" takes its conditions from the [[boundary]] tables");
    } else if (checker.is_out_of_scope(key)) {
      errors.add(setting.place, path == corner_paths()[0] ? "map.corners" : path, key.scope->otherwise);
    }
  });
}

}  // namespace szego
