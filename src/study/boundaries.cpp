#include "study/boundaries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <span>
#include <string_view>

#include "text/limits.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

constexpr std::size_t longest_name = 60;

std::span<const Entry> tables_of(const Entry& entry) {
  return entry.kind == Entry::array ? std::span(entry.children) : std::span(&entry, 1);
}

/// A name becomes part of a column's name and of a dotted path.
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

}  // namespace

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
  static const std::vector<std::string> keys{"circle", "polygon", "slit", "curve", "file", "circles_file"};
  return keys;
}

std::vector<Key> boundary_keys(const std::string& section, bool is_part) {
  const std::vector<std::string> on_wall{"z", "x", "y", "t", "nx", "ny", "side"};
  std::vector<Key> keys{
      {section, "condition", Key::keyword, {"real", "imag", "dirichlet", "neumann", "robin", "floating"}},
      {section, "data", Key::formula, on_wall, section + ".data_file"},
      {section, "data_file", Key::data_file, {}, section + ".data"},
      {section, "data_join", Key::keyword, join_words()},
      {section, "a", Key::formula, on_wall},
      {section, "b", Key::formula, on_wall},
      {section, "flux", Key::number}};
  if (is_part) {
    keys.push_back({section, "where", Key::formula, on_wall});
    return keys;
  }
  keys.insert(keys.end(), {{section, "circle.centre", Key::number},
                           {section, "circle.radius", Key::number},
                           {section, "curve", Key::formula, {"t"}},
                           {section, "file", Key::curve_file},
                           {section, "circles_file", Key::circles_file},
                           {section, "join", Key::keyword, join_words()}});
  return keys;
}

BoundaryTable name_boundary(const Entry& table, Index position, ErrorList& errors) {
  BoundaryTable boundary{fmt::format("boundary{}", position), table.place};
  for (const Entry& entry : table.children) {
    if (entry.name == "name" &&
        errors.attempt(entry.place, "boundary.name", [&] { require_boundary_name(entry.text); }))
      boundary = {entry.text, entry.place, "", {}, {}, boundary.parts};
    if (entry.name != "part" || entry.kind == Entry::scalar) continue;
    for (const Entry& part : tables_of(entry)) boundary.parts.push_back(part.place);
  }
  return boundary;
}

void read_boundary(const Entry& table, BoundaryTable& boundary, ErrorList& errors,
                   const std::function<void(const std::string& path, const Entry&)>& read_setting) {
  for (const Entry& entry : table.children) {
    const std::string path = boundary.name + "." + entry.name;
    if (entry.name == "polygon" || entry.name == "slit") {
      boundary.read_points(entry.name, entry, errors);
    } else if (entry.name == "circle" && entry.kind == Entry::table) {
      for (const Entry& number : entry.children)
        read_setting(boundary_path(boundary.name, "circle." + number.name), number);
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
  return boundary + (bare == "centre" || bare == "radius" ? ".circle." + bare : "." + below);
}

}  // namespace szego
