#include "study/boundaries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <span>
#include <string_view>

#include "base/text/limits.hpp"
#include "base/text/strings.hpp"
#include "shapes/drawings/chosen_loops.hpp"
#include "study/scopes.hpp"

namespace szego {
namespace {

constexpr std::size_t longest_name = 60;

std::span<const Entry> tables_of(const Entry& entry) {
  return entry.kind == Entry::array ? std::span(entry.children) : std::span(&entry, 1);
}

}  // namespace

void require_boundary_name(const std::string& name) {
  const auto is_plain = [](unsigned char c) {
    return c >= 0x80 || std::isalnum(c) != 0 || c == '_' || c == '-' || c == ' ';
  };
  if (name.empty() || name != trim(name) || name.size() > longest_name ||
      !std::all_of(name.begin(), name.end(), is_plain))
    throw InputError(fmt::format("a name has up to {} letters, digits, spaces, - and _", longest_name));
  constexpr auto taken =
      std::to_array<std::string_view>({"parameters", "domain", "exact", "solver", "output", "zip"});
  if (std::find(taken.begin(), taken.end(), name) != taken.end())
    throw InputError(fmt::format("'{}' is a table of the study; choose another name", name));
}

std::vector<std::string> BoundaryTable::sections() const {
  std::vector<std::string> all{name};
  for (std::size_t part = 0; part < parts.size(); ++part) all.push_back(fmt::format("{}.part{}", name, part));
  return all;
}

bool BoundaryTable::read_points(const std::string& key, const Entry& list, ErrorList& errors) {
  const std::string path = name + "." + key;
  const bool is_list = errors.attempt(list.place, path, [&] {
    if (!line.empty() && list.place.line != Place::command_line)
      throw InputError("give either it or " + line + ", not both");
    line = key;
    line_place = list.place;
    points.clear();
    if (key == "rectangle" &&
        (list.kind != Entry::array || list.children.size() != 2 || list.children[1].kind != Entry::scalar))
      throw InputError(R"(write two opposite corners, such as [0, "2 + i"])");
    if (key == "slit" && is_region) throw InputError("a region needs a closed shape, and a slit is open");
    if (list.kind != Entry::array) throw InputError(R"(write a list of vertices, such as [0, 2, "1 + i"])");
    if (std::ssize(list.children) > limits::vertices)
      throw InputError(fmt::format("more vertices than the limit of {}", limits::vertices));
  });
  return is_list && std::all_of(list.children.begin(), list.children.end(), [&](const Entry& item) {
           return errors.attempt(item.place, path, [&] {
             const bool is_on_arc =
                 item.kind == Entry::table && item.children.size() == 1 && item.children[0].name == "through";
             const Entry& point = is_on_arc ? item.children[0] : item;
             if (point.kind != Entry::scalar)
               throw InputError(
                   R"(write a vertex as one complex number, such as "1 + 0.5i", and an arc as { through = "0.5i" })");
             if (is_on_arc && (points.empty() || points.back().is_on_arc))
               throw InputError("{ through = ... } must follow a vertex");
             points.push_back({Setting::of(parameter_key(), point), is_on_arc});
           });
         });
}

const std::vector<std::string>& shape_keys() {
  static const std::vector<std::string> keys{"circle", "rectangle", "polygon", "slit",
                                             "curve",  "layer",     "file",    "circles_file"};
  return keys;
}

bool is_list_of_points(const std::string& key) {
  return key == "polygon" || key == "rectangle" || key == "slit";
}

std::vector<Key> keys_of_section(const Equation& equation, const BoundaryTable& table,
                                 const std::string& section) {
  const Scope* drawn = &scopes::shape_from_drawing;
  std::vector<Key> keys = (table.is_region ? equation.region_keys : equation.wall_keys)(section);
  if (section != table.name) {
    keys.push_back({.section = section,
                    .name = "where",
                    .type = Key::formula,
                    .words = wall_variables(),
                    .rival = section + ".layers",
                    .may_be_function = true});
    keys.push_back({.section = section,
                    .name = "layers",
                    .type = Key::list,
                    .rival = section + ".where",
                    .scope = drawn});
    return keys;
  }
  if (!table.is_region) keys.insert(keys.end(), {flag_key(section, "overlap"), flag_key(section, "piece")});
  keys.insert(
      keys.end(),
      {{section, "layer.above", Key::number},
       {section, "layer.below", Key::number},
       {.section = section,
        .name = "circle.centre",
        .type = Key::number,
        .default_value = "0",
        .aliases = {"circle.center"}},
       {.section = section, .name = "circle.radius", .type = Key::number, .default_value = "0"},
       {section, "curve", Key::formula, {"t"}},
       {section, "file", Key::curve_file},
       {.section = section, .name = "layers", .type = Key::list, .scope = drawn},
       {.section = section, .name = "loops", .type = Key::list, .scope = drawn},
       {.section = section,
        .name = "fill",
        .type = Key::keyword,
        .words = fill_words(),
        .default_value = "even-odd",
        .scope = drawn},
       {.section = section, .name = "scale", .type = Key::number, .default_value = "1", .scope = drawn},
       {section, "circles_file", Key::circles_file},
       {.section = section,
        .name = "join",
        .type = Key::keyword,
        .words = join_words(),
        .default_value = "auto",
        .scope = &scopes::shape_from_table}});
  return keys;
}

BoundaryTable name_boundary(const Entry& table, bool is_region, Index position, ErrorList& errors) {
  const std::string kind = is_region ? "region" : "boundary";
  BoundaryTable boundary{
      .name = fmt::format("{}{}", kind, position), .place = table.place, .is_region = is_region};
  for (const Entry& entry : table.children) {
    if (entry.name == "name" &&
        errors.attempt(entry.place, kind + ".name", [&] { require_boundary_name(entry.text); })) {
      boundary.name = entry.text;
      boundary.place = entry.place;
    }
    if (entry.name != "part" || entry.kind == Entry::scalar || is_region) continue;
    for (const Entry& part : tables_of(entry)) boundary.parts.push_back(part.place);
  }
  return boundary;
}

void read_boundary(const Entry& table, BoundaryTable& boundary, ErrorList& errors,
                   const std::function<void(const std::string& path, const Entry&)>& read_setting) {
  for (const Entry& entry : table.children) {
    const std::string path = boundary.name + "." + entry.name;
    if (is_list_of_points(entry.name)) {
      boundary.read_points(entry.name, entry, errors);
    } else if ((entry.name == "circle" || entry.name == "layer") && entry.kind == Entry::table &&
               !entry.children.empty()) {
      for (const Entry& number : entry.children) read_setting(path + "." + number.name, number);
    } else if (entry.name == "layer") {
      errors.add(entry.place, path, "write it as { above = 0, below = 1 }, with either or both");
    } else if (entry.name == "part" && boundary.is_region) {
      errors.add(entry.place, path, "only a boundary has parts");
    } else if (entry.name == "part" && entry.kind != Entry::scalar) {
      Index number = 0;
      for (const Entry& part : tables_of(entry)) {
        for (const Entry& setting : part.children) {
          const std::string below = fmt::format("{}{}.{}", path, number, setting.name);
          if (setting.name != "name") {
            read_setting(below, setting);
          } else if (errors.attempt(setting.place, below, [&] { require_boundary_name(setting.text); })) {
            boundary.part_names[number] = setting.text;
          }
        }
        ++number;
      }
    } else if (entry.name == "circle" || entry.name == "part") {
      errors.add(entry.place, path,
                 entry.name == "part" ? "write it as a table: [[boundary.part]]"
                                      : "write it as { centre = 0, radius = 1 }");
    } else if (entry.name != "name") {
      read_setting(path, entry);
    }
  }
}

}  // namespace szego
