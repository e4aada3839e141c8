#include "study/boundaries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <optional>
#include <span>
#include <string_view>

#include "drawings/chosen_loops.hpp"
#include "text/limits.hpp"
#include "text/strings.hpp"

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

std::vector<Key> keys_of_section(const BoundaryTable& table, const std::string& section) {
  const std::vector<std::string> on_wall{"z", "x", "y", "t", "nx", "ny", "side"};
  std::vector<Key> keys{
      {section, "condition", Key::keyword, {"real", "imag", "dirichlet", "neumann", "robin", "floating"}},
      {section, "data", Key::formula, on_wall, section + ".data_file"},
      {section, "data_file", Key::data_file, {}, section + ".data"},
      {section, "data_join", Key::keyword, join_words()},
      {section, "a", Key::formula, on_wall},
      {section, "b", Key::formula, on_wall},
      {section, "flux", Key::number}};
  if (section != table.name) {
    keys.push_back({section, "where", Key::formula, on_wall, section + ".layers"});
    keys.push_back({section, "layers", Key::list, {}, section + ".where"});
    return keys;
  }
  for (const char* flag : {"overlap", "piece"})
    keys.push_back({section, flag, Key::keyword, {"false", "true"}, "", true});
  if (table.is_region) {
    keys = material_keys(section);
    keys.push_back({section, "contact_resistance", Key::number});
  }
  for (const char* bound : {"layer.above", "layer.below"})
    keys.push_back({section, bound, Key::number, {}, "", false, std::nullopt});
  keys.insert(keys.end(), {{section, "circle.centre", Key::number},
                           {section, "circle.radius", Key::number},
                           {section, "curve", Key::formula, {"t"}},
                           {section, "file", Key::curve_file},
                           {section, "layers", Key::list},
                           {section, "loops", Key::list},
                           {section, "fill", Key::keyword, fill_words(), "", true},
                           {section, "scale", Key::number, {}, "", false, 1},
                           {section, "circles_file", Key::circles_file},
                           {section, "join", Key::keyword, join_words()}});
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
      for (const Entry& number : entry.children)
        read_setting(boundary_path(boundary.name, entry.name + "." + number.name), number);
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

std::string boundary_path(const std::string& boundary, const std::string& below) {
  const std::string bare =
      replace_all(below.starts_with("circle.") ? below.substr(7) : below, "center", "centre");
  if (bare == "centre" || bare == "radius") return boundary + ".circle." + bare;
  if (below == "above" || below == "below") return boundary + ".layer." + below;
  if (below == "along" || below == "across" || below == "angle") return boundary + ".conductivity." + below;
  return boundary + "." +
         (below.starts_with("permittivity") ? replace_all(below, "permittivity", "conductivity") : below);
}

}  // namespace szego
