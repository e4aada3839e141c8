#include "study/setting_reader.hpp"

#include <fmt/format.h>
#include <span>
#include <utility>
#include <vector>

#include "base/text/limits.hpp"
#include "base/text/strings.hpp"
#include "study/key_names.hpp"

namespace szego {
namespace {

void read_probes(PartialStudy& partial, const Entry& entry) {
  if (std::ssize(entry.children) > limits::probes)
    throw InputError(fmt::format("more than the limit of {}", limits::probes));
  partial.study.probes.clear();
  for (const Entry& point : entry.kind == Entry::array ? std::span(entry.children) : std::span(&entry, 1)) {
    partial.errors.attempt(point.place, "output.probes", [&] {
      if (point.kind != Entry::scalar)
        throw InputError("write a point as one complex number, such as \"0.1 + 0.7i\"");
      partial.study.probes.push_back(Setting::of(parameter_key(), point));
    });
  }
}

/// A list that sets one key for each of its entries.
void read_list(PartialStudy& partial, const std::string& path, const Entry& entry) {
  const std::vector<std::string>& paths = path == "map.corners" ? corner_paths() : period_paths();
  if (entry.kind != Entry::array || entry.children.size() != paths.size())
    throw InputError(
        path == "map.corners"
            ? R"(write four points of the boundary, counter-clockwise, such as [0, 2, "2 + i", "i"])"
            : R"(write two vectors of the lattice, such as [2, "i"])");
  for (std::size_t j = 0; j < paths.size(); ++j) read_setting(partial, paths[j], entry.children[j]);
}

/// Reads a number's parts if they are given as a table, and returns whether they were. Either form replaces
/// the other in --set.
bool read_parts(PartialStudy& partial, const Key& key, const Entry& entry) {
  const std::string path = key.path();
  const std::vector<std::string>& parts = key.parts;
  std::vector<std::string> forms{path};
  for (const std::string& part : parts) forms.push_back(fmt::format("{}.{}", path, part));
  for (const std::string& form : forms) {
    if (partial.study.settings.erase(form) > 0 && entry.place.line != Place::command_line)
      throw InputError(fmt::format("give either {} or {}, not both; they are two names of one key", key.name,
                                   join(key.aliases, " or ")));
  }
  if (entry.kind != Entry::table) return false;
  if (entry.children.empty())
    throw InputError("write a number, or a table with the keys " + join(parts, ", "));
  for (const Entry& child : entry.children) {
    if (!contains(parts, child.name))
      throw InputError(fmt::format("unknown key '{}'{}", excerpt(child.name), suggestion(child.name, parts)));
    read_setting(partial, path + "." + child.name, child);
  }
  return true;
}

}  // namespace

void read_setting(PartialStudy& partial, const std::string& path, const Entry& entry) {
  const bool sound = partial.errors.attempt(entry.place, path, [&] {
    if (path == "output.probes") return read_probes(partial, entry);
    if (path == "map.corners" || path == "domain.periods") return read_list(partial, path, entry);
    const bool is_key = partial.study.key_at(path) != nullptr;
    if (const std::string standard = is_key ? path : standard_path(partial, path); standard != path)
      return read_setting(partial, standard, entry);

    if (path.starts_with("parameters.")) {
      partial.declare(bare_name(path));
    } else if (!is_key) {
      if (partial.boundary_of(path) != nullptr) refuse_boundary_key(partial, path);
      throw InputError("unknown key" + hint_for(partial, bare_name(path), path.substr(0, path.find('.'))));
    }
    const Key& key = partial.key_at(path);
    if (!key.parts.empty() && read_parts(partial, key, entry)) return;
    if (entry.place.line == Place::command_line) partial.study.settings.erase(key.rival);
    if (partial.study.settings.contains(key.rival))
      throw InputError(fmt::format("give either it or {}, not both", key.rival));
    partial.study.settings.insert_or_assign(path, Setting::of(key, entry));
  });
  if (!sound) partial.faulty.insert(path);
}

void read_boundary_table(PartialStudy& partial, const Entry& table, const std::string& kind, Index position) {
  if (table.kind != Entry::table)
    return partial.errors.add(table.place, kind, fmt::format("write it as a table: [[{}]]", kind));
  BoundaryTable named = name_boundary(table, kind == "region", position, partial.errors);
  if (const BoundaryTable* twin = partial.boundary_of(named.name + ".")) {
    const std::string line =
        !partial.study.file.empty() ? fmt::format("on line {}", twin->place.line) : "before it";
    return partial.errors.add(named.place, kind + ".name",
                              fmt::format("the {} {} is named '{}' too",
                                          twin->is_region ? "region" : "boundary", line, named.name));
  }
  partial.boundary_numbers[named.name] = partial.study.boundaries.size();
  BoundaryTable& boundary = partial.study.boundaries.emplace_back(std::move(named));
  for (const std::string& section : boundary.sections()) {
    for (const Key& key : keys_of_section(*partial.study.equation, boundary, section))
      partial.study.keys_of_boundaries->emplace(key.path(), key);
  }
  read_boundary(table, boundary, partial.errors,
                [&](const std::string& path, const Entry& entry) { read_setting(partial, path, entry); });
}

}  // namespace szego
