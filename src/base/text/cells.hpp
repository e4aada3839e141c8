#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace szego {

/// Splits one line of a table into trimmed, unquoted cells. The delimiter ' ' stands for any run of blanks.
void split_cells(std::string_view line, char delimiter, std::vector<std::string_view>& cells);

struct CellNumber {
  double value;
  /// '.', ',' or 0 if the cell has no decimal mark.
  char decimal_mark;
};

/// Reads a number in any locale's or Fortran's spelling. NaN and infinity count as numbers.
std::optional<CellNumber> parse_cell(std::string_view cell);

}  // namespace szego
