#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "geometry/kinds.hpp"
#include "study/completeness.hpp"
#include "study/designs.hpp"
#include "study/table_loading.hpp"
#include "text/limits.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

bool is_range(const Entry& table) {
  return table.children.empty() ||
         contains({"from", "to", "step", "factor", "count", "spacing"}, table.children[0].name);
}

/// Whether a comma stands outside all brackets.
bool looks_like_a_list(const std::string& text) {
  int depth = 0;
  return std::ranges::any_of(text, [&](char c) {
    depth += (c == '(' ? 1 : 0) - (c == ')' ? 1 : 0);
    return c == ',' && depth == 0;
  });
}

class StudyReader {
 public:
  StudyReader(Study& study, const TableSource& tables)
      : study_(study), tables_(tables), errors_(study.file) {}

  void read() {
    const Entry document = parse_document(study_.text, errors_);
    const bool syntax_is_sound = errors_.empty();
    require_few_boundaries(document);
    for (const Entry& section : document.children) read_section(section);
    for (const std::string& assignment : study_.overrides) read_override(assignment);
    for (const Entry* sweep : sweep_tables_) read_sweep(*sweep);
    if (study_.sweeps.empty()) study_.sweeps.emplace_back();
    if (sample_table_) read_sample(*sample_table_);
    apply_overrides_to_sweeps();
    list_swept_paths();
    std::erase_if(study_.sampled_paths,
                  [&](const std::string& path) { return !contains(study_.swept_paths, path); });
    if (study_.size() > limits::cases) {
      errors_.add(sweep_tables_.empty() ? Place{} : sweep_tables_[0]->place, "sweep",
                  fmt::format("it has {} cases, more than the limit of {}", study_.size(), limits::cases));
    }
    if (std::ssize(study_.parameters) > limits::parameters) {
      errors_.add({}, "parameters", fmt::format("there are more than the limit of {}", limits::parameters));
      errors_.raise();
    }
    yield_kutta_to_a_parameter();
    check_names();
    // A skipped line would be reported a second time, as a missing key.
    if (syntax_is_sound) check_completeness(study_, faulty_, section_places_, errors_);
    load_tables(tables_, study_, errors_);
    errors_.raise();
  }

 private:
  void require_few_boundaries(const Entry& document) {
    Index count = 0;
    for (const Entry& section : document.children) {
      if (section.name != "boundary" && section.name != "region") continue;
      count += section.kind == Entry::array ? std::ssize(section.children) : 1;
      if (count <= limits::boundaries) continue;
      errors_.add({}, section.name, fmt::format("there are more than the limit of {}", limits::boundaries));
      errors_.raise();
    }
  }

  void read_section(const Entry& section) {
    const std::vector<std::string> sections{"parameters", "domain", "outer", "inner",  "boundary", "region",
                                            "exact",      "solver", "sweep", "output", "map",      "sample"};
    section_places_[section.name] = section.place;
    if (section.name == "sweep" && section.kind != Entry::scalar) {
      for (const Entry& table :
           section.kind == Entry::array ? std::span(section.children) : std::span(&section, 1)) {
        sweep_tables_.push_back(&table);
      }
    } else if ((section.name == "boundary" || section.name == "region") && section.kind != Entry::scalar) {
      Index position = 0;
      for (const Entry& table :
           section.kind == Entry::array ? std::span(section.children) : std::span(&section, 1))
        read_boundary_table(table, section.name, position++);
    } else if (section.kind != Entry::table) {
      errors_.add(section.place, section.name,
                  contains(sections, section.name) ? fmt::format("write it as a table: [{}]", section.name)
                                                   : "unknown key" + hint_for(section.name, ""));
    } else if (section.name == "sample") {
      sample_table_ = section;
    } else if (!contains(sections, section.name)) {
      errors_.add(section.place, section.name,
                  "unknown table" + note_guess("", suggestion(section.name, sections)));
    } else {
      for (const Entry& entry : section.children) read_setting(section.name + "." + entry.name, entry);
    }
  }

  void read_boundary_table(const Entry& table, const std::string& kind, Index position) {
    if (table.kind != Entry::table)
      return errors_.add(table.place, kind, fmt::format("write it as a table: [[{}]]", kind));
    BoundaryTable named = name_boundary(table, kind == "region", position, errors_);
    if (const BoundaryTable* twin = boundary_of(named.name + ".")) {
      return errors_.add(named.place, kind + ".name",
                         fmt::format("the {} on line {} is named '{}' too",
                                     twin->is_region ? "region" : "boundary", twin->place.line, named.name));
    }
    boundary_numbers_[named.name] = study_.boundaries.size();
    BoundaryTable& boundary = study_.boundaries.emplace_back(std::move(named));
    for (const std::string& section : boundary.sections()) {
      for (const Key& key : keys_of_section(boundary, section))
        study_.keys_of_boundaries->emplace(key.path(), key);
    }
    read_boundary(table, boundary, errors_,
                  [&](const std::string& path, const Entry& entry) { read_setting(path, entry); });
  }

  /// The boundary that a dotted path begins with, or null.
  BoundaryTable* boundary_of(const std::string& path) {
    const auto found = boundary_numbers_.find(path.substr(0, path.find('.')));
    return found == boundary_numbers_.end() || path.find('.') == std::string::npos
               ? nullptr
               : &study_.boundaries[found->second];
  }

  [[noreturn]] void refuse_boundary_key(const std::string& path) {
    const std::string section = path.substr(0, path.rfind('.'));
    const bool is_part = section.find(".part") != std::string::npos;
    if (is_part && study_.key_at(section + ".where") == nullptr)
      throw InputError("the boundary has no such part; they count from part0");
    std::vector<std::string> names = is_part ? std::vector<std::string>() : shape_keys();
    for (const Key& key : keys_of_section(*boundary_of(path), section)) {
      if (key.name.find('.') == std::string::npos && !contains(names, key.name)) names.push_back(key.name);
    }
    if (section.ends_with(".circle")) names = {"centre", "radius"};
    if (section.ends_with(".layer")) names = {"above", "below"};
    if (section.ends_with(".conductivity") && boundary_of(path)->is_region)
      names = {"along", "across", "angle"};
    if (!boundary_of(path)->is_region &&
        (bare_name(path).starts_with("conductivity") || bare_name(path) == "source"))
      throw InputError("a boundary has none; it belongs under [domain] or a [[region]]");
    throw InputError("unknown key" + note_guess(section, suggestion(path.substr(section.size() + 1), names)));
  }

  /// What the user probably meant is not also reported as missing.
  std::string note_guess(const std::string& section, std::string hint) {
    if (hint.ends_with("'?")) faulty_.insert((section.empty() ? "" : section + ".") + split(hint, '\'')[1]);
    return hint;
  }

  std::string hint_for(const std::string& name, const std::string& section) {
    std::vector<std::string> names = key_names(section);
    std::erase_if(names, [](const std::string& own) {
      return own.starts_with("period") || own.starts_with("conductivity.");
    });
    if (section == "domain") names.emplace_back("periods");
    if (section == "output") names = {"probes"};
    if (section == "map") names = {"onto", "centre", "corners"};
    for (const Key& key : study_keys()) {
      const bool differs_in_case_only = std::any_of(
          names.begin(), names.end(), [&](const auto& n) { return lowercase(n) == lowercase(name); });
      if (key.name == name && !differs_in_case_only)
        return fmt::format("; it belongs under [{}]", key.section);
    }
    return note_guess(section, suggestion(name, names));
  }

  [[nodiscard]] const Key& key_at(const std::string& path) const {
    return path.starts_with("parameters.") ? parameter_key() : *study_.key_at(path);
  }

  void declare(const std::string& name) {
    require_parameter_name(name);
    if (declared_.insert(name).second) study_.parameters.push_back(name);
  }

  void read_setting(const std::string& path, const Entry& entry) {
    const bool sound = errors_.attempt(entry.place, path, [&] {
      if (path == "output.probes") return read_probes(entry);
      if (path == "map.corners" || path == "domain.periods") return read_list(path, entry);
      const std::string section = path.substr(0, path.find('.'));
      if (path == section + ".permittivity" && study_.key_at(section + ".conductivity") != nullptr)
        return read_setting(section + ".conductivity", entry);
      if (path == section + ".conductivity" && study_.key_at(path) != nullptr && read_tensor(path, entry))
        return;
      if (path == "map.center" && boundary_of(path) == nullptr) return read_setting("map.centre", entry);
      if (path.starts_with("parameters.")) {
        declare(bare_name(path));
      } else if (study_.key_at(path) == nullptr) {
        if (boundary_of(path) != nullptr) refuse_boundary_key(path);
        throw InputError("unknown key" + hint_for(bare_name(path), path.substr(0, path.find('.'))));
      }
      const Key& key = key_at(path);
      if (entry.place.line == Place::command_line) study_.settings.erase(key.rival);
      if (study_.settings.contains(key.rival))
        throw InputError(fmt::format("give either it or {}, not both", key.rival));
      study_.settings.insert_or_assign(path, Setting::of(key, entry));
    });
    if (!sound) faulty_.insert(path);
  }

  void read_probes(const Entry& entry) {
    if (std::ssize(entry.children) > limits::probes)
      throw InputError(fmt::format("more than the limit of {}", limits::probes));
    study_.probes.clear();
    for (const Entry& point : entry.kind == Entry::array ? std::span(entry.children) : std::span(&entry, 1)) {
      errors_.attempt(point.place, "output.probes", [&] {
        if (point.kind != Entry::scalar)
          throw InputError("write a point as one complex number, such as \"0.1 + 0.7i\"");
        study_.probes.push_back(Setting::of(parameter_key(), point));
      });
    }
  }

  /// A list that sets one key for each of its entries.
  void read_list(const std::string& path, const Entry& entry) {
    const std::vector<std::string>& paths = path == "map.corners" ? corner_paths() : period_paths();
    if (entry.kind != Entry::array || entry.children.size() != paths.size())
      throw InputError(
          path == "map.corners"
              ? R"(write four points of the boundary, counter-clockwise, such as [0, 2, "2 + i", "i"])"
              : R"(write two vectors of the lattice, such as [2, "i"])");
    for (std::size_t j = 0; j < paths.size(); ++j) read_setting(paths[j], entry.children[j]);
  }

  /// Reads a conductivity that is a table, and returns whether it was one. Either form replaces the other in
  /// --set.
  bool read_tensor(const std::string& path, const Entry& entry) {
    const std::vector<std::string> parts{"along", "across", "angle"};
    std::vector<std::string> forms{path};
    for (const std::string& part : parts) forms.push_back(fmt::format("{}.{}", path, part));
    for (const std::string& form : forms) {
      if (study_.settings.erase(form) > 0 && entry.place.line != Place::command_line)
        throw InputError("give either conductivity or permittivity, not both; they are two names of one key");
    }
    if (entry.kind != Entry::table) return false;
    if (entry.children.empty()) throw InputError("write a number, or { along = 2, across = 1, angle = 0 }");
    for (const Entry& child : entry.children) {
      if (!contains(parts, child.name))
        throw InputError(
            fmt::format("unknown key '{}'{}", excerpt(child.name), suggestion(child.name, parts)));
      read_setting(path + "." + child.name, child);
    }
    return true;
  }

  [[nodiscard]] bool is_used(const std::string& name) const {
    const auto uses = [&](const Setting& setting) { return setting.formula && setting.formula->uses(name); };
    const auto has_point_that_uses = [&](const BoundaryTable& boundary) {
      return std::any_of(boundary.points.begin(), boundary.points.end(),
                         [&](const auto& point) { return uses(point.setting); });
    };
    return std::any_of(study_.probes.begin(), study_.probes.end(), uses) ||
           std::any_of(study_.boundaries.begin(), study_.boundaries.end(), has_point_that_uses) ||
           std::any_of(study_.settings.begin(), study_.settings.end(),
                       [&](const auto& item) { return uses(item.second); });
  }

  /// Whether a key leaves its bare name to a parameter, as z0 does where the study's kind of domain has none.
  [[nodiscard]] bool yields_its_name(const std::string& name) const {
    const Key* key = find_key("domain." + name);
    const auto kind = study_.settings.find("domain.kind");
    if (key != nullptr && key->yields_to_parameter) return true;
    if (find_key("solver." + name) != nullptr) return find_key("solver." + name)->yields_to_parameter;
    if (key == nullptr || key->type != Key::number || kind == study_.settings.end()) return false;
    const std::vector<DomainNumber>& own = domain_kinds()[kind->second.choice()].numbers;
    return std::none_of(own.begin(), own.end(),
                        [&](const DomainNumber& number) { return number.name == name; });
  }

  /// A name that formulas use and nothing declares is a parameter that only a sweep or --set gives.
  std::string path_of(const std::string& name) {
    if (name == "probes" || name == "output.probes") return "output.probes";
    if (declared_.contains(name)) return "parameters." + name;
    // A boundary may be named "map" too.
    if (find_key(name) != nullptr && name.starts_with("map.") &&
        (name != "map.centre" || section_places_.contains("map")))
      return name;
    if (name == "map.corners")
      throw InputError("a sweep varies one corner at a time, as map.corner0 to map.corner3");
    if (name == "domain.periods" || (name == "periods" && !is_used(name)))
      throw InputError("a sweep varies one period at a time, as period0 and period1");
    if (name.starts_with("domain.permittivity") || (name == "permittivity" && !is_used(name)))
      return boundary_path("domain", name == "permittivity" ? name : bare_name(name));
    if (const BoundaryTable* boundary = boundary_of(name)) {
      std::string path = boundary_path(boundary->name, bare_name(name));
      if (is_list_of_points(bare_name(path)))
        throw InputError("vertices cannot be swept; write them with a parameter, and sweep that");
      if (!study_.keys_of_boundaries->contains(path)) refuse_boundary_key(path);
      return path;
    }
    for (const std::string& path : {name, "domain." + name, "solver." + name}) {
      if (find_key(path) != nullptr && !(yields_its_name(name) && is_used(name))) return path;
    }
    const std::string bare = name.starts_with("parameters.") ? bare_name(name) : name;
    if (declared_.contains(bare) || is_used(bare)) {
      declare(bare);
      return "parameters." + bare;
    }
    std::vector<std::string> candidates = study_.parameters;
    for (const BoundaryTable& boundary : study_.boundaries) {
      if (name.find('.') != std::string::npos) candidates.push_back(boundary.name + "." + bare_name(name));
    }
    for (const Key& key : study_keys()) {
      const bool has_bare_name = key.section == "domain" || key.section == "solver";
      if (!has_bare_name && key.name == name)
        throw InputError(fmt::format("unknown key; did you mean '{}'?", key.path()));
      candidates.push_back(has_bare_name && name.find('.') == std::string::npos ? key.name : key.path());
    }
    throw InputError("no parameter or key has this name" + suggestion(name, candidates));
  }

  void read_override(const std::string& assignment) {
    const std::size_t equals = assignment.find('=');
    const std::string name(trim(std::string_view(assignment).substr(0, equals)));
    errors_.attempt({Place::command_line}, name, [&] {
      if (equals == std::string::npos) throw InputError("write KEY=VALUE");
      if (BoundaryTable* boundary = boundary_of(name);
          boundary != nullptr && bare_name(name) == boundary->line) {
        boundary->read_points(boundary->line, parse_value(assignment.substr(equals + 1)), errors_);
        return;
      }
      if (sample_table_ && contains({"sample.count", "sample.method", "sample.seed"}, name)) {
        sample_table_->children.push_back(
            {Entry::scalar, bare_name(name), assignment.substr(equals + 1), {}, {Place::command_line}});
        return;
      }
      const Key* key = study_.key_at(name);
      if (name == "map.corners" || name == "domain.periods" || (key != nullptr && key->type == Key::list))
        return read_setting(name, parse_value(assignment.substr(equals + 1)));
      const std::string path = path_of(name);
      Entry value = parse_value(assignment.substr(equals + 1));
      if (value.kind == Entry::scalar && (path == "output.probes" || key_at(path).type < Key::curve_file) &&
          looks_like_a_list(value.text)) {
        faulty_.insert(path);
        throw InputError(
            fmt::format("several values go in brackets, as in --set '{}=[{}]'{}", name, excerpt(value.text),
                        std::ranges::count(value.text, ',') == 1 ? "; the decimal mark is '.'" : ""));
      }
      if (value.kind == Entry::scalar || path == "output.probes") read_setting(path, value);
      if (path != "output.probes") overridden_.emplace_back(path, std::move(value));
    });
  }

  [[nodiscard]] CaseSettings fixed_settings() const {
    CaseSettings fixed;
    for (const auto& [name, setting] : study_.settings) {
      if (!swept_.contains(name)) fixed.emplace(name, &setting);
    }
    return fixed;
  }

  [[nodiscard]] Axis make_axis(const std::string& path, const Entry& entry) const {
    const CaseSettings fixed = fixed_settings();
    Numbers numbers(fixed);
    return {path, axis_values(key_at(path), entry, numbers)};
  }

  std::string new_axis(const std::string& name) {
    std::string path = path_of(name);
    if (path == "output.probes") throw InputError("probes cannot be swept");
    if (!swept_.insert(path).second) throw InputError("this axis is given twice");
    return path;
  }

  std::vector<Axis> read_designs(const Entry& file) {
    std::vector<Axis> axes;
    for (const Entry& column : designs_of_table(tables_(file.text), file.text, file.place)) {
      try {
        axes.push_back(make_axis(new_axis(column.name), column));
      } catch (const InputError& error) {
        throw InputError(
            fmt::format("{}: the column '{}': {}", file.text, excerpt(column.name), error.cause()));
      }
    }
    study_.tables[{file.text, Key::list}] = {};
    return axes;
  }

  /// It is crossed with every sweep.
  void read_sample(const Entry& table) {
    Sample sample;
    std::vector<std::pair<std::string, const Entry*>> distributions;
    list_swept_paths();
    swept_ = {study_.swept_paths.begin(), study_.swept_paths.end()};
    bool sound = true;
    for (const Entry& entry : table.children) {
      sound &= errors_.attempt(entry.place, "sample." + entry.name, [&] {
        if (!sample.read(entry)) distributions.emplace_back(new_axis(entry.name), &entry);
      });
    }
    if (sound && !sample.has_count())
      errors_.add(table.place, "sample.count", "missing; it is the number of designs to draw");
    if (sound && distributions.empty())
      errors_.add(table.place, "sample",
                  "it has nothing to draw; add a line such as w = { from = 0.5, to = 2 }");
    const CaseSettings fixed = fixed_settings();
    Numbers numbers(fixed);
    std::vector<Axis> axes;
    for (const auto& item : distributions) {
      const bool is_drawn =
          sample.has_count() && errors_.attempt(item.second->place, "sample." + item.second->name, [&] {
            if (key_at(item.first).type != Key::number && key_at(item.first).type != Key::formula)
              throw InputError("only a real number can be drawn");
            axes.push_back(make_axis(item.first, sample.draw(std::ssize(axes), *item.second, numbers)));
          });
      is_drawn ? study_.sampled_paths.push_back(item.first) : static_cast<void>(faulty_.insert(item.first));
    }
    study_.swept_paths.clear();
    for (Sweep& sweep : study_.sweeps) {
      if (!axes.empty()) sweep.dimensions.push_back(axes);
    }
  }

  void read_sweep(const Entry& table) {
    if (table.kind != Entry::table)
      return errors_.add(table.place, "sweep", "write it as a table: [sweep] or [[sweep]]");
    std::vector<std::pair<std::string, const Entry*>> axes;
    const Entry* zip = nullptr;
    std::vector<Axis> designs;
    bool sound = true;
    const auto add_axis = [&](const std::string& name, const Entry& entry) {
      sound &=
          errors_.attempt(entry.place, "sweep." + name, [&] { axes.emplace_back(new_axis(name), &entry); });
    };
    swept_.clear();
    const auto add_section = [&](const auto& self, const std::string& section, const Entry& entries) -> void {
      for (const Entry& child : entries.children) {
        const bool goes_on =
            child.kind == Entry::table && !is_range(child) &&
            (child.name == "conductivity" || child.name == "permittivity" ||
             (boundary_of(section + ".") != nullptr &&
              (child.name == "circle" || child.name == "layer" || child.name.starts_with("part"))));
        goes_on ? self(self, section + "." + child.name, child) : add_axis(section + "." + child.name, child);
      }
    };
    for (const Entry& entry : table.children) {
      const bool is_section = entry.kind == Entry::table &&
                              (boundary_numbers_.contains(entry.name) || entry.name == "map"
                                   ? !is_range(entry) || entry.name == "outer" || entry.name == "inner"
                                   : entry.name == "parameters" || !key_names(entry.name).empty());
      if (entry.name == "zip") {
        zip = &entry;
      } else if (entry.name == "cases" && entry.kind == Entry::scalar && !declared_.contains("cases") &&
                 !is_used("cases")) {
        // Without its columns, every name that they give would be reported as unknown.
        if (!errors_.attempt(entry.place, "sweep.cases", [&] { designs = read_designs(entry); }))
          errors_.raise();
      } else if (is_section) {
        add_section(add_section, entry.name, entry);
      } else {
        add_axis(entry.name, entry);
      }
    }
    for (const auto& [path, value] : overridden_) {
      if (value.kind == Entry::scalar) swept_.erase(path);
    }
    Sweep& sweep = study_.sweeps.emplace_back();
    if (!designs.empty()) sweep.dimensions.push_back(std::move(designs));
    for (const auto& axis : axes) {
      const auto add = [&] { sweep.dimensions.push_back({make_axis(axis.first, *axis.second)}); };
      if (errors_.attempt(axis.second->place, "sweep." + bare_name(axis.first), add)) continue;
      sound = false;
      faulty_.insert(axis.first);
    }
    if (zip == nullptr || !sound) return;
    errors_.attempt(zip->place, "sweep.zip", [&] { read_zip(*zip, sweep); });
    zips_.emplace_back(study_.sweeps.size() - 1, zip->place);
  }

  void read_zip(const Entry& zip, Sweep& sweep) {
    const bool one_group = !zip.children.empty() && zip.children[0].kind == Entry::scalar;
    for (const Entry& group :
         one_group || zip.kind != Entry::array ? std::span(&zip, 1) : std::span(zip.children)) {
      if (group.kind != Entry::array) throw InputError(R"(write lists of names, such as [["z0", "r0"]])");
      std::vector<std::string> paths;
      for (const Entry& name : group.children) {
        try {
          paths.push_back(path_of(name.text));
        } catch (const InputError& error) {
          throw InputError(fmt::format("'{}': {}", excerpt(name.text), error.cause()));
        }
      }
      sweep.zip(paths);
    }
  }

  void apply_overrides_to_sweeps() {
    for (const auto& item : overridden_) {
      for (Sweep& sweep : study_.sweeps) {
        sweep.remove(key_at(item.first).rival);
        if (item.second.kind == Entry::scalar) {
          sweep.remove(item.first);
        } else {
          errors_.attempt(item.second.place, item.first,
                          [&] { sweep.set(make_axis(item.first, item.second)); });
        }
      }
    }
    for (const auto& zip : zips_) {
      Sweep& sweep = study_.sweeps[zip.first];
      // What follows may not walk through axes of unequal length.
      if (!errors_.attempt(zip.second, "sweep.zip", [&] { sweep.require_equal_lengths(); }))
        sweep.dimensions = first_case_of(sweep);
    }
  }

  static std::vector<std::vector<Axis>> first_case_of(const Sweep& sweep) {
    std::vector<std::vector<Axis>> dimensions;
    for (const std::vector<Axis>& axes : sweep.dimensions) {
      for (const Axis& axis : axes) dimensions.push_back({{axis.path, {axis.values[0]}}});
    }
    return dimensions;
  }

  void list_swept_paths() {
    for (const Sweep& sweep : study_.sweeps) {
      for (const std::vector<Axis>& axes : sweep.dimensions) {
        for (const Axis& axis : axes) {
          if (!contains(study_.swept_paths, axis.path)) study_.swept_paths.push_back(axis.path);
        }
      }
    }
  }

  /// A study may have had a parameter of that name before the word had a meaning.
  void yield_kutta_to_a_parameter() {
    const auto yield = [&](Setting& setting) {
      if (setting.is_kutta() && declared_.contains(setting.text))
        setting.formula = std::make_shared<Expression>(Expression::parse(setting.text));
    };
    for (auto& [path, setting] : study_.settings) yield(setting);
    for (Sweep& sweep : study_.sweeps) {
      for (std::vector<Axis>& axes : sweep.dimensions) {
        for (Axis& axis : axes) std::ranges::for_each(axis.values, yield);
      }
    }
  }

  void check_names() {
    std::vector<std::string> constants = study_.parameters;
    const std::vector<const DomainKind*> kinds = kinds_in_use(study_);
    for (const DomainKind* kind : kinds) {
      for (const DomainNumber& number : kind->numbers) {
        constants.push_back(number.name);
        if (!declared_.contains(number.name) || kinds.size() > 1) continue;
        const auto setting = study_.settings.find("parameters." + number.name);
        errors_.add(setting == study_.settings.end() ? Place{} : setting->second.place,
                    "parameters." + number.name,
                    "this is a number of the domain; set it under [domain], where it can be swept too");
      }
    }
    constants.emplace_back("N");
    const auto check = [&](const std::string& path, const Setting& setting) {
      const auto is_name = [](const Node& node) { return node.op == Op::name; };
      if (!setting.formula ||
          std::none_of(setting.formula->nodes().begin(), setting.formula->nodes().end(), is_name))
        return;
      if (declared_.contains("side") && contains(setting.key->words, "side") && setting.formula->uses("side"))
        errors_.add(setting.place, path,
                    "here 'side' is the number of a polygon's side, so the parameter needs another name");
      std::vector<std::string> known = setting.key->words;
      known.insert(known.end(), constants.begin(), constants.end());
      errors_.attempt(setting.place, path, [&] { setting.formula->require_names(known); });
    };
    study_.for_each_setting(check);
    for (const Setting& probe : study_.probes) check("output.probes", probe);
    for (const BoundaryTable& boundary : study_.boundaries) {
      for (const BoundaryTable::Point& point : boundary.points)
        check(boundary.name + "." + boundary.line, point.setting);
    }
  }

  Study& study_;
  const TableSource& tables_;
  ErrorList errors_;
  std::vector<const Entry*> sweep_tables_;
  /// With the values of --set behind its own.
  std::optional<Entry> sample_table_;
  /// The sweeps that zip axes, and where.
  std::vector<std::pair<std::size_t, Place>> zips_;
  std::vector<std::pair<std::string, Entry>> overridden_;
  std::set<std::string> declared_, swept_, faulty_;
  std::map<std::string, Place> section_places_;
  std::map<std::string, std::size_t> boundary_numbers_;
};

}  // namespace

Study read_study(std::string file, std::string text, std::vector<std::string> overrides,
                 const TableSource& tables) {
  Study study{std::move(file), std::move(text), std::move(overrides)};
  StudyReader(study, tables).read();
  return study;
}

}  // namespace szego
