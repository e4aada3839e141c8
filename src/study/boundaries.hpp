#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "study/equation.hpp"
#include "study/setting.hpp"

namespace szego {

/// What a [[boundary]] or a [[region]] holds beside its settings, whose paths are NAME.KEY and
/// NAME.partJ.KEY.
struct BoundaryTable {
  struct Point {
    Setting setting;
    bool is_on_arc;
  };

  std::string name;
  Place place;
  /// "polygon", "rectangle" or "slit" if it has points, and otherwise empty.
  std::string line{};
  Place line_place{};
  std::vector<Point> points{};
  std::vector<Place> parts{};
  /// By the number of the part.
  std::map<std::size_t, std::string> part_names{};
  bool is_region = false;

  /// Its own section, and then those of its parts.
  [[nodiscard]] std::vector<std::string> sections() const;
  /// Reads its points, and adds its faults to `errors`. Returns whether there was none.
  bool read_points(const std::string& key, const Entry& list, ErrorList& errors);
};

/// A name becomes part of a column's name and of a dotted path. Throws InputError for one that cannot.
void require_boundary_name(const std::string& name);

/// The keys that give a boundary's shape, of which it needs exactly one.
const std::vector<std::string>& shape_keys();

/// Whether a shape is given as a list of points.
bool is_list_of_points(const std::string& key);

/// The keys of one of a table's sections.
std::vector<Key> keys_of_section(const Equation& equation, const BoundaryTable& table,
                                 const std::string& section);

/// A table's name and the places of its parts. `position` counts the tables of its kind from 0.
BoundaryTable name_boundary(const Entry& table, bool is_region, Index position, ErrorList& errors);
/// Reads its points, and hands every other entry to `read_setting`.
void read_boundary(const Entry& table, BoundaryTable& boundary, ErrorList& errors,
                   const std::function<void(const std::string& path, const Entry&)>& read_setting);

}  // namespace szego
