#include "base/text/cells.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <string>
#include <system_error>

#include "base/text/strings.hpp"
#include "szego/types.hpp"

namespace szego {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::string_view tidy(std::string_view cell) {
  constexpr std::string_view no_break_space = "\u00A0";
  cell = trim(cell);
  while (cell.starts_with(no_break_space)) cell = trim(cell.substr(no_break_space.size()));
  while (cell.ends_with(no_break_space)) cell = trim(cell.substr(0, cell.size() - no_break_space.size()));
  const bool quoted = cell.size() >= 2 && (cell.front() == '"' || cell.front() == '\'');
  return quoted && cell.back() == cell.front() ? trim(cell.substr(1, cell.size() - 2)) : cell;
}

/// The number without its thousands separators, if it has some that cannot be a decimal mark.
std::optional<std::string> ungrouped(std::string_view cell) {
  const std::size_t start = std::min(cell.find_first_of("0123456789"), cell.size());
  std::size_t at = std::min(cell.find_first_not_of("0123456789", start), cell.size());
  if (at == start || at > start + 3 || cell[start] == '0') return std::nullopt;
  for (const std::string_view separator : {" ", "\u00A0", "\u202F", "\u2009", "'", "\u2019", ".", ","}) {
    std::string plain(cell.substr(0, at));
    int groups = 0;
    for (; cell.substr(at).starts_with(separator); ++groups, at += separator.size() + 3) {
      const std::string_view group = cell.substr(at + separator.size(), 3);
      if (group.size() < 3 || !std::ranges::all_of(group, is_digit)) return std::nullopt;
      plain += group;
    }
    if (groups == 0) continue;
    const bool is_mark = separator == "." || separator == ",";
    const bool has_fraction = at < cell.size() && (cell[at] == '.' || cell[at] == ',');
    if (!has_fraction && (at < cell.size() || (is_mark && groups == 1))) return std::nullopt;
    // A mark between the groups shows that the other one is decimal.
    return plain +
           (has_fraction || !is_mark ? std::string(cell.substr(at)) : (separator == "." ? ",0" : ".0"));
  }
  return std::nullopt;
}

}  // namespace

void split_cells(std::string_view line, char delimiter, std::vector<std::string_view>& cells) {
  cells.clear();
  const bool blanks = delimiter == ' ';
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size() && line[i] == '"') quoted = !quoted;
    if (i == line.size() || (!quoted && (line[i] == delimiter || (blanks && line[i] == '\t')))) {
      if (!blanks || i > start) cells.push_back(tidy(line.substr(start, i - start)));
      start = i + 1;
    }
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

std::optional<CellNumber> parse_cell(std::string_view cell) {
  constexpr std::string_view unicode_minus = "\u2212";
  constexpr std::string_view full_width = "\xEF\xBC";  // East Asian keyboards' digits and signs
  std::array<char, 400> plain{};
  if (cell.empty() || cell.size() >= plain.size() / 2) return std::nullopt;
  if (cell.size() > 1 && cell[0] == '+' && cell[1] != '-') cell.remove_prefix(1);
  std::size_t length = 0;
  char mark = 0;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    char c = cell[i];
    if (cell.substr(i).starts_with(unicode_minus)) {
      c = '-';
      i += unicode_minus.size() - 1;
    }
    if (cell.substr(i).starts_with(full_width) && i + 2 < cell.size()) {
      c = static_cast<char>(static_cast<unsigned char>(cell[i + 2]) - 0x60);
      i += 2;
    }
    if (c == '.' || c == ',') {
      mark = c;
      c = '.';
    } else if (c == 'D' || c == 'd') {
      c = 'e';
    } else if ((c == '-' || c == '+') && mark != 0 && is_digit(plain[length - 1]) && cell.size() - i == 4) {
      plain[length++] = 'e';  // Fortran drops the letter before a three-digit exponent
    }
    plain[length++] = c;
  }
  double value = 0;
  const auto [end, fault] = std::from_chars(plain.data(), plain.data() + length, value);
  if (end != plain.data() + length || fault == std::errc::invalid_argument) {
    const std::optional<std::string> whole = ungrouped(cell);
    return whole ? parse_cell(*whole) : std::nullopt;
  }
  if (fault == std::errc::result_out_of_range) {
    value = std::string_view(plain.data(), length).find('-', 1) == std::string_view::npos ? infinity : 0;
  }
  return CellNumber{value, mark};
}

}  // namespace szego
