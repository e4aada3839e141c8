#include "adaptive/bordered_block.hpp"

namespace szego {

BorderedBlock::BorderedBlock(const BlockMatrix& its_block, const Margin& its_margin)
    : block(its_block),
      margin(its_margin),
      first_row(block.size() * block.rows_of_panel),
      first_column(block.size() * block.columns_of_panel),
      of_rows_(block.size()),
      of_columns_(block.size()),
      meetings_(line_count()),
      places_(line_count(), -1) {
  for (const Margin::Strip& strip : margin.strips)
    (margin.lines[strip.line].is_row ? of_rows_ : of_columns_)[strip.k].push_back(strip);
  for (const auto& [row, column, value] : margin.entries) {
    meetings_[row].emplace_back(column, value);
    meetings_[column].emplace_back(row, value);
  }
}

template <class Visit>
void BorderedBlock::for_each_across(Index number, bool is_row, const Visit& visit) const {
  if (const Index line = number - (is_row ? first_row : first_column); line >= 0) {
    for (const auto& [other, value] : meetings_[line]) visit(other, value);
    return;
  }
  const Index each = is_row ? block.rows_of_panel : block.columns_of_panel;
  for (const Margin::Strip& strip : (is_row ? of_columns_ : of_rows_)[number / each])
    visit(strip.line, margin.values[strip.first + number % each]);
}

std::vector<Index> BorderedBlock::lines_across(std::span<const Index> numbers, bool are_rows) const {
  std::vector<Index> lines;
  for (const Index number : numbers) {
    for_each_across(number, are_rows, [&](int line, double entry) {
      if (entry != 0 && std::exchange(places_[line], 0) < 0) lines.push_back(line);
    });
  }
  for (const Index line : lines) places_[line] = -1;
  return lines;
}

DenseMatrix BorderedBlock::entries(std::span<const Index> rows, std::span<const Index> columns) const {
  DenseMatrix matrix = block.entries(rows, columns);
  const auto mark = [&](std::span<const Index> numbers, Index first, bool is_listed) {
    bool has_any = false;
    for (Index k = 0; k < std::ssize(numbers); ++k) {
      if (numbers[k] < first) continue;
      places_[numbers[k] - first] = is_listed ? k : -1;
      has_any = true;
    }
    return has_any;
  };
  if (mark(rows, first_row, true)) {
    for (Index j = 0; j < std::ssize(columns); ++j) {
      for_each_across(columns[j], false, [&](int line, double entry) {
        if (places_[line] >= 0) matrix(places_[line], j) += entry;
      });
    }
  }
  if (mark(columns, first_column, true)) {
    for (Index i = 0; i < std::ssize(rows); ++i) {
      if (rows[i] >= first_row) continue;
      for_each_across(rows[i], true, [&](int line, double entry) {
        if (places_[line] >= 0) matrix(i, places_[line]) += entry;
      });
    }
  }
  mark(rows, first_row, false);
  mark(columns, first_column, false);
  return matrix;
}

}  // namespace szego
