#include "base/text/table_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <utility>

#include "base/text/cells.hpp"
#include "base/text/limits.hpp"
#include "base/text/strings.hpp"
#include "base/text/table_headers.hpp"
#include "base/text/table_lines.hpp"
#include "base/text/text_file.hpp"

namespace szego {
namespace {

using Columns = std::vector<std::size_t>;

class Reader {
 public:
  Reader(std::string_view text, TableKind kind, std::string name)
      : lines_(text), kind_(kind), name_(std::move(name)), delimiter_(choose_delimiter(text)) {}

  NumberTable read() {
    skip_preamble();
    const std::size_t width = cells_.size();
    const Index first_line = lines_.number;
    const TableCells::size_type count = kind_ == TableKind::circles ? 3 : 2;
    const Columns columns = count == 3 ? choose_circle_columns() : choose_columns();
    const bool guessed = !named_ && count_numbers(cells_) > count;
    const bool may_be_numbering =
        !named_ && (cells_ == TableCells{"0", "1"} || cells_ == TableCells{"0", "1", "2"});
    do {
      if (lines_.comment) continue;
      split_line();
      if (cells_.size() > width && count_numbers(cells_) > width && !named_) {
        fail(fmt::format("this row has {} cells but line {} has {}", cells_.size(), first_line, width));
      }
      add_row(columns);
    } while (lines_.next());
    if (guessed) refuse_doubtful_guess(first_line);
    if (may_be_numbering) doubt_numbered_columns(first_line);
    table_.angle_name = angle_.name;
    for (double& t : angle_.in_degrees ? std::span(table_.columns[0]) : std::span<double>()) t = t / 180 * pi;
    return std::move(table_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause, Index line = 0) const {
    throw InputError(fmt::format("{}:{}: {}", name_, line > 0 ? line : lines_.number, cause));
  }

  [[nodiscard]] std::string wanted() const {
    if (kind_ == TableKind::circles) return "x, y and radius";
    return kind_ == TableKind::data ? "t and value" : "x and y";
  }
  [[nodiscard]] std::string expected() const {
    return (kind_ == TableKind::circles ? "three numbers, " : "two numbers, ") + wanted();
  }

  void split_line() {
    if (lines_.text.size() > longest_line) fail("the line is longer than 1 MiB; give one point a line");
    split_cells(lines_.text, delimiter_, cells_);
  }

  /// The line before the first row is no header or title if it is as wide as the row and holds a measurement.
  void refuse_damaged_first_row(bool follows_a_line) const {
    TableCells before;
    split_cells(header_.text, delimiter_, before);
    if (before.size() != cells_.size()) return;
    for (const std::string_view cell : before) {
      const auto number = parse_cell(cell);
      if (number && (number->decimal_mark != 0 || (follows_a_line && delimiter_ != ' '))) {
        fail(fmt::format("expected {}, but found '{}'; if this is a title, begin it with #", expected(),
                         excerpt(header_.text)),
             header_.number);
      }
    }
  }

  /// A line under the names of the columns, which has no names itself, gives their units.
  void join_units_to(const TableLines& line_before) {
    const auto read_line = [&](const TableLines& line) {
      TableCells cells;
      split_cells(line.text, delimiter_, cells);
      std::vector<std::string> names(cells.size());
      std::ranges::transform(cells, names.begin(),
                             kind_ == TableKind::circles ? circle_column_name : header_name);
      const auto [first, second] = find_named(names, line.number);
      return std::pair(first || second, cells);
    };
    const auto [has_names, names] = read_line(line_before);
    const auto [has_names_too, units] = read_line(header_);
    if (!has_names || has_names_too || names.size() != cells_.size() || units.size() > names.size()) return;
    for (std::size_t j = 0; j < names.size(); ++j) {
      const std::string unit = j < units.size() && !units[j].empty() ? fmt::format("({})", units[j]) : "";
      header_with_units_ += fmt::format("{}{}{}", names[j], unit, j + 1 < names.size() ? delimiter_ : ' ');
    }
    header_ = line_before;
    header_.text = header_with_units_;
  }

  /// Stops at the first row of numbers, having kept the lines that may be its header.
  void skip_preamble() {
    bool follows_a_line = false;
    TableLines line_before("");
    while (lines_.next()) {
      split_line();
      // pandas numbers the columns of a frame that has no names, after one for the index.
      if (cells_ == TableCells{"", "0", "1"})
        fail("these look like numbers of columns; name the columns " + wanted());
      if (!lines_.comment && count_numbers(cells_) >= 2) {
        refuse_damaged_first_row(follows_a_line);
        return join_units_to(line_before);
      }
      if (lines_.comment) {
        comment_ = lines_;
        continue;
      }
      // A lone whole number is a count of the points; any other leading number starts a damaged row.
      const auto first = cells_.empty() ? std::nullopt : parse_cell(cells_[0]);
      const bool count = cells_.size() == 1 && first && first->decimal_mark == 0;
      const bool ends_in_number =
          cells_.size() == 2 && parse_cell(cells_[1]) && cells_[0].find_first_not_of("+-.0123456789") != 0;
      if ((first && !count && cells_.size() <= 2) || ends_in_number) {
        fail(fmt::format("expected {}, but found '{}'", expected(), excerpt(lines_.text)));
      }
      follows_a_line = header_.number > 0;
      line_before = std::exchange(header_, lines_);
    }
    throw InputError(fmt::format("{}: the file has no row with {}", name_, expected()));
  }

  [[nodiscard]] std::vector<std::string> header_names(const TableLines& header, char delimiter) const {
    TableCells cells;
    split_cells(header.text, delimiter, cells);
    std::vector<std::string> names;
    for (const auto cell : cells) {
      const bool unit = delimiter == ' ' && cell.find_first_of("([") == 0;
      if (!unit)
        names.push_back(kind_ == TableKind::data ? without_angle_unit(header_name(cell)) : header_name(cell));
    }
    return names;
  }

  [[nodiscard]] std::array<std::optional<std::size_t>, 2> find_named(const std::vector<std::string>& names,
                                                                     Index line) const {
    using Aliases = std::array<std::vector<std::string_view>, 2>;
    const Aliases aliases = kind_ == TableKind::data
                                ? Aliases{{{"t", "theta", "θ", "angle", "phi", "φ", "T"},
                                           {"value", "values", "data", "u", "f", "temperature", "T"}}}
                                : Aliases{{{"x", "re", "real", "zre"}, {"y", "im", "imag", "zim"}}};
    std::array<std::optional<std::size_t>, 2> found;
    for (const std::size_t which : {0, 1}) {
      for (const auto alias : aliases[which]) {
        const auto match = std::find(names.begin(), names.end(), alias);
        if (found[which] || match == names.end() ||
            found[0] == static_cast<std::size_t>(match - names.begin()))
          continue;
        if (std::count(names.begin(), names.end(), alias) > 1) {
          fail(fmt::format("two columns are named '{}'", alias), line);
        }
        found[which] = match - names.begin();
      }
    }
    return found;
  }

  /// A third column that is headed as anything else, such as a diameter, is no radius.
  Columns choose_circle_columns() {
    for (const TableLines* header : {&header_, &comment_}) {
      for (const char delimiter : {delimiter_, ',', ' '}) {
        std::vector<std::string> names = header_names(*header, delimiter);
        if (names.size() < 3 || (names.size() != cells_.size() &&
                                 (header->comment || delimiter != delimiter_ || delimiter == ' ')))
          continue;
        std::ranges::transform(names, names.begin(), circle_column_name);
        const auto [x, y] = find_named(names, header->number);
        const auto radius = std::find_if(names.begin(), names.end(), [](const std::string& name) {
          return name == "radius" || name == "r" || name == "rad" || name == "radii";
        });
        named_ = x && y && radius != names.end();
        if (named_) return {*x, *y, static_cast<std::size_t>(radius - names.begin())};
        if (x || y || (!header->comment && delimiter == delimiter_ && delimiter != ' '))
          fail("name three columns " + wanted() + " in this header", header->number);
      }
    }
    if (cells_.size() > 3)
      fail(fmt::format("there are {} columns; add a header line that names {}", cells_.size(), wanted()));
    return {0, 1, 2};
  }

  Columns choose_columns() {
    std::vector<std::size_t> numeric;
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      if (parse_cell(cells_[i])) numeric.push_back(i);
    }
    for (const TableLines* header : {&header_, &comment_}) {
      // NumPy's savetxt writes a header as it is given, whatever the delimiter of the rows.
      for (const char delimiter : {delimiter_, ',', ' '}) {
        const auto names = header_names(*header, delimiter);
        // A comment or a title may mention x and y without being a header.
        const bool fits = names.size() == cells_.size() ||
                          (!header->comment && delimiter == delimiter_ && delimiter != ' ');
        if (!fits || names.size() < 2) continue;
        const auto [first, second] = find_named(names, header->number);
        named_ = true;
        named_width_ = names.size();
        if (kind_ == TableKind::data && (first || !header->comment))
          angle_ = read_angle_header(header->text, delimiter,
                                     first.value_or(second == numeric[0] ? numeric[1] : numeric[0]));
        if (first && second) return {*first, *second};
        if (numeric.size() == 2 && (first == numeric[1] || second == numeric[0]))
          return {numeric[1], numeric[0]};
        if (numeric.size() > 2 && !header->comment) {
          fail(fmt::format("of the {} columns of numbers, name two {} in this header", numeric.size(),
                           wanted()),
               header->number);
        }
        named_ = false;
      }
    }
    whole_numbers_only_ = delimiter_ == ',' && numeric.size() == 4;
    return {numeric[0], numeric[1]};
  }

  void add_row(const Columns& columns) {
    Index limit = kind_ == TableKind::points ? limits::evaluation_points : limits::boundary_points;
    if (kind_ == TableKind::circles) limit = limits::shapes;
    if (table_.size() == limit) fail(fmt::format("the table is longer than the limit of {} rows", limit));
    for (std::size_t which = 0; which < columns.size(); ++which) {
      const std::size_t column = columns[which];
      if (column >= cells_.size() || cells_[column].empty()) {
        fail(fmt::format("expected {}, but found '{}'", expected(), excerpt(lines_.text)));
      }
      const auto number = parse_cell(cells_[column]);
      if (!number || !std::isfinite(number->value)) {
        fail(fmt::format("'{}' in column {} is not a finite number", excerpt(cells_[column]), column + 1));
      }
      if (number->decimal_mark != 0) {
        if (decimal_mark_ != 0 && decimal_mark_ != number->decimal_mark) {
          fail(
              fmt::format("'{}' has '{}' where earlier numbers have '{}' as the decimal mark; remove "
                          "thousands separators and use one mark",
                          excerpt(cells_[column]), number->decimal_mark, decimal_mark_));
        }
        decimal_mark_ = number->decimal_mark;
      }
      (which < 2 ? table_.columns[which] : table_.radii).push_back(number->value);
    }
    if (named_ && delimiter_ == ',') refuse_split_decimals();
    if (delimiter_ == ',' || delimiter_ == ' ') refuse_split_thousands();
    table_.lines.push_back(lines_.number);
  }

  /// Decimal commas in a comma-separated file make more cells than the header names.
  void refuse_split_decimals() {
    if (header_width_ == 0) {
      header_width_ = std::max(header_names(header_, ',').size(), header_names(comment_, ',').size());
    }
    if (header_width_ >= 2 && decimal_mark_ == 0 && count_numbers(cells_) > header_width_) {
      fail(
          "this row has more numbers than the header has names; with decimal commas, separate the "
          "columns by semicolons");
    }
  }

  /// Where the delimiter also stands between thousands, a number falls into cells such as 1 and 000.5.
  void refuse_split_thousands() const {
    for (std::size_t j = 1; j < cells_.size() && cells_.size() > 2; ++j) {
      const std::string_view whole = cells_[j].substr(0, cells_[j].find_first_of(".,"));
      const bool is_group =
          whole.size() == 3 && std::ranges::all_of(whole, [](char c) { return c >= '0' && c <= '9'; });
      const auto before = is_group ? parse_cell(cells_[j - 1]) : std::nullopt;
      if (!before || before->decimal_mark != 0 || before->value == 0 || std::abs(before->value) > 999)
        continue;
      if (whole[0] == '0' || (named_ && count_numbers(cells_) > named_width_))
        fail(fmt::format("'{}{}{}' looks like one number with a thousands separator; remove those",
                         cells_[j - 1], delimiter_, cells_[j]));
    }
  }

  /// pandas heads unnamed columns with their numbers, which is a possible row too.
  void doubt_numbered_columns(Index line) {
    const std::string cause = "the first row may be the numbers that pandas gives to unnamed columns";
    const std::string remedy = "name the columns " + wanted();
    const std::vector<Complex> rows = table_.points();
    double longest = 0;
    for (std::size_t j = 2; j < rows.size(); ++j)
      longest = std::max(longest, std::abs(rows[j] - rows[j - 1]));
    constexpr double out_of_step = 2;
    const bool strays =
        rows.size() > 4 && kind_ == TableKind::curve &&
        std::max(std::abs(rows[1] - rows[0]), std::abs(rows.back() - rows[0])) > out_of_step * longest;
    if (strays || (rows.size() > 1 && kind_ == TableKind::data && rows[1].real() == 0))
      fail(cause + "; " + remedy, line);
    table_.doubts.push_back(fmt::format("{}:{}: {}, but was read as {}; {} to settle that", name_, line,
                                        cause, wanted(), remedy));
  }

  /// Without a header the first two columns are taken, unless there is a sign that they are the wrong ones.
  void refuse_doubtful_guess(Index line) {
    const std::string remedy = fmt::format("; add a header line that names the columns {}", wanted());
    if (whole_numbers_only_ && decimal_mark_ == 0) {
      fail("the commas may be decimal marks or may separate four columns" + remedy, line);
    }
    const std::vector<double>& first = table_.columns[0];
    const auto never = [&](auto between) {
      return std::adjacent_find(first.begin(), first.end(), between) == first.end();
    };
    const bool counts = first.size() > 1 && never([](double a, double b) { return b != a + 1; });
    if (counts || ((kind_ == TableKind::curve || (kind_ == TableKind::points && first.size() > 1)) &&
                   never(std::greater_equal<>()))) {
      fail("the first column looks like a row number or a parameter" + remedy, line);
    }
    table_.doubts.push_back(fmt::format("{}:{}: of the unnamed columns, the first two were read as {}{}",
                                        name_, line, wanted(), remedy));
  }

  TableLines lines_, header_{""}, comment_{""};
  TableKind kind_;
  std::string name_, header_with_units_;
  char delimiter_, decimal_mark_ = 0;
  bool named_ = false, whole_numbers_only_ = false;
  std::size_t header_width_ = 0, named_width_ = std::numeric_limits<std::size_t>::max();
  AngleHeader angle_;
  TableCells cells_;
  NumberTable table_;
};

}  // namespace

std::vector<Complex> NumberTable::points() const {
  std::vector<Complex> all(lines.size());
  for (std::size_t i = 0; i < all.size(); ++i) all[i] = {columns[0][i], columns[1][i]};
  return all;
}

NumberTable parse_table(std::string_view text, TableKind kind, const std::string& name) {
  return Reader(text, kind, name).read();
}

NumberTable read_table(const std::filesystem::path& path, TableKind kind) {
  return parse_table(read_text_file(path, limits::table_bytes), kind, path.string());
}

}  // namespace szego
