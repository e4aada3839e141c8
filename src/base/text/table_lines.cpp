#include "base/text/table_lines.hpp"

#include <algorithm>
#include <utility>

#include "base/text/cells.hpp"
#include "base/text/strings.hpp"

namespace szego {
namespace {

/// A row that begins with one of these is damaged, and no comment.
bool is_spreadsheet_error(std::string_view line) {
  const std::string_view cell = line.substr(0, line.find_first_of(",;\t\""));
  const auto is_shouted = [](char c) { return c != ' ' && (c < 'a' || c > 'z'); };
  return cell.size() > 3 && cell[0] == '#' && std::all_of(cell.begin(), cell.end(), is_shouted) &&
         (cell.ends_with('!') || cell.ends_with('?') || cell == "#N/A");
}

}  // namespace

bool TableLines::next() {
  while (!rest_.empty()) {
    const std::size_t end = std::min(rest_.find('\n'), rest_.size());
    text = rest_.substr(0, end);
    rest_.remove_prefix(std::min(end + 1, rest_.size()));
    ++number;
    if (text.find_first_not_of(" \t,;\"") == std::string_view::npos) continue;
    const std::string_view start = trim(text).substr(trim(text).starts_with('"') ? 1 : 0);
    comment = (start.find_first_of("#%!") == 0 && !is_spreadsheet_error(start)) || start.starts_with("//");
    if (comment) text = start.substr(std::min(start.find_first_not_of("#%!/ \t"), start.size()));
    // A remark may follow the numbers.
    if (!comment) text = text.substr(0, std::min({text.find(" #"), text.find(" %"), text.find(" !")}));
    return true;
  }
  return false;
}

std::size_t count_numbers(const TableCells& cells) {
  return std::count_if(cells.begin(), cells.end(), [](auto cell) { return parse_cell(cell).has_value(); });
}

char choose_delimiter(std::string_view text) {
  char best = ',';
  std::pair<Index, Index> best_score{0, 0};
  TableCells cells;
  for (const char delimiter : {';', '\t', ',', ' ', '|'}) {
    std::pair<Index, Index> score{0, 0};
    Index examined = 0;
    for (TableLines lines(text); examined < 1000 && lines.next();) {
      if (lines.comment) continue;
      ++examined;
      split_cells(lines.text.substr(0, longest_line), delimiter, cells);
      const auto numbers = static_cast<Index>(count_numbers(cells));
      if (numbers >= 2) score = {score.first + 1, score.second + numbers - std::ssize(cells)};
    }
    // Semicolons and tabs are never part of a number, so where they work the commas are decimal marks.
    const bool settled = best != ',' && best != ' ' && score.first == best_score.first;
    if (score > best_score && !settled) {
      best = delimiter;
      best_score = score;
    }
  }
  return best;
}

}  // namespace szego
