#include "base/text/table_headers.hpp"

#include <vector>

#include "base/text/cells.hpp"
#include "base/text/strings.hpp"
#include "base/text/table_lines.hpp"

namespace szego {

std::string header_name(std::string_view cell) {
  const std::string_view written = trim(cell.substr(0, cell.find_first_of("([/")));
  if (written == "T") return "T";  // beside another angle, it is a temperature
  std::string name = lowercase(written);
  for (const char* suffix : {"coordinate", "coord", "position", "pos"}) {
    if (name.ends_with(suffix)) name.resize(name.size() - std::string_view(suffix).size());
  }
  std::erase_if(name, [](char c) { return c == ' ' || c == '_' || c == '-'; });
  return name;
}

std::string circle_column_name(std::string_view cell) {
  std::string name = header_name(cell);
  for (const char* word : {"centre", "center"}) name = replace_all(name, word, "");
  if (name == "cx" || name == "xc" || name == "x0") return "x";
  return name == "cy" || name == "yc" || name == "y0" ? "y" : name;
}

std::string without_angle_unit(const std::string& name) {
  for (const std::string_view unit : {"indegrees", "degrees", "degree", "deg", "°", "radians", "rad"}) {
    if (name.ends_with(unit)) return name == unit ? "angle" : name.substr(0, name.size() - unit.size());
  }
  return name;
}

AngleHeader read_angle_header(std::string_view line, char delimiter, std::size_t column) {
  TableCells cells;
  split_cells(line, delimiter, cells);
  std::vector<std::string> titles;
  for (const std::string_view cell : cells) {
    if (delimiter != ' ' || titles.empty() || cell.find_first_of("([") != 0) titles.emplace_back();
    titles.back() += cell;
  }
  if (column >= titles.size()) return {};
  const std::string name = without_angle_unit(header_name(titles[column]));
  const std::string title = lowercase(titles[column]);
  const bool is_angle = name == "theta" || name == "θ" || name == "phi" || name == "φ" ||
                        name.ends_with("angle") || name == "azimuth";
  return {is_angle ? name : "",
          title.find("deg") != std::string::npos || title.find("°") != std::string::npos};
}

}  // namespace szego
