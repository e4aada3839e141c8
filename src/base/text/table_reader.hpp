#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "szego/types.hpp"

namespace szego {

enum class TableKind { curve, data, points, circles };

/// The two columns that a table is read for: x and y, or t and value.
struct NumberTable {
  std::array<std::vector<double>, 2> columns;
  /// A third column, for circles.
  std::vector<double> radii;
  /// The line of the file that each row came from.
  std::vector<Index> lines;
  /// For data: the first column's name, if that is a word for an angle and not just t.
  std::string angle_name;
  /// Where the text has a second reading, which one was taken.
  std::vector<std::string> doubts;

  [[nodiscard]] Index size() const { return std::ssize(lines); }
  [[nodiscard]] std::vector<Complex> points() const;
};

/// Reads decoded text in any common dialect. It throws InputError, naming `name` and the line, rather than
/// skip a damaged row or guess between two readings.
NumberTable parse_table(std::string_view text, TableKind kind, const std::string& name);
NumberTable read_table(const std::filesystem::path& path, TableKind kind);

}  // namespace szego
