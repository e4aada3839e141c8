#pragma once

#include <iterator>
#include <span>
#include <utility>
#include <vector>

#include "adaptive/block_matrix.hpp"

namespace szego {

/// A block with its margin, as one matrix. Both must outlive it.
class BorderedBlock {
 public:
  BorderedBlock(const BlockMatrix& its_block, const Margin& its_margin);

  const BlockMatrix& block;
  const Margin& margin;
  /// The numbers of the margin's first line, as a row and as a column.
  const Index first_row, first_column;

  [[nodiscard]] Index line_count() const { return std::ssize(margin.lines); }
  /// Of a line, among the rows or among the columns.
  [[nodiscard]] Index number_of(Index line) const {
    return line + (margin.lines[line].is_row ? first_row : first_column);
  }
  /// The lines that meet one, each with the entry there.
  [[nodiscard]] const std::vector<std::pair<int, double>>& meetings_of(Index line) const {
    return meetings_[line];
  }
  /// The lines, each once, that have entries in any of these rows or columns.
  [[nodiscard]] std::vector<Index> lines_across(std::span<const Index> numbers, bool are_rows) const;
  [[nodiscard]] DenseMatrix entries(std::span<const Index> rows, std::span<const Index> columns) const;

 private:
  /// Calls visit(line, entry) for the margin's entries in a row or a column.
  template <class Visit>
  void for_each_across(Index number, bool is_row, const Visit& visit) const;

  /// By panel: the strips of the margin's rows, and those of its columns.
  std::vector<std::vector<Margin::Strip>> of_rows_, of_columns_;
  std::vector<std::vector<std::pair<int, double>>> meetings_;
  /// By line: its place in the list in hand, and otherwise −1.
  mutable std::vector<Index> places_;
};

}  // namespace szego
