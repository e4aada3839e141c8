#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "szego/types.hpp"

namespace szego {

using TableCells = std::vector<std::string_view>;

inline constexpr std::size_t longest_line = 1 << 20;

/// Walks through the lines that are not blank, with comments set apart.
class TableLines {
 public:
  explicit TableLines(std::string_view text) : rest_(text) {}

  bool next();

  std::string_view text;
  Index number = 0;
  bool comment = false;

 private:
  std::string_view rest_;
};

std::size_t count_numbers(const TableCells& cells);

/// The delimiter that makes most lines into rows of numbers, with the fewest other cells among them.
char choose_delimiter(std::string_view text);

}  // namespace szego
