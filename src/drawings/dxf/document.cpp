#include "drawings/dxf/document.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <system_error>
#include <utility>

#include "text/cells.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

constexpr int comment_code = 999;
constexpr double largest_whole = 1e9;

std::vector<DxfRecord> records_of(std::string_view text) {
  const auto next_line = [&] {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    return trim(line);
  };
  std::vector<DxfRecord> records;
  for (Index line = 1; !text.empty(); line += 2) {
    const std::string_view word = next_line();
    int code = 0;
    const auto [end, fault] = std::from_chars(word.data(), word.data() + word.size(), code);
    if (fault != std::errc() || end != word.data() + word.size())
      throw InputError(
          fmt::format("line {}: expected a group code of DXF, but found '{}'", line, excerpt(word, 20)));
    const std::string_view value = next_line();
    if (code == 0 && value == "EOF") return records;
    if (code == 0) records.push_back({value, line});
    if (code != 0 && code != comment_code && !records.empty()) records.back().groups.push_back({code, value});
  }
  if (records.empty() || records.back().type != "ENDSEC")
    throw InputError("it ends in the middle of a section, and so is cut short");
  return records;
}

}  // namespace

std::string DxfRecord::text(int code, std::string_view otherwise) const {
  const auto found = std::ranges::find(groups, code, &Group::code);
  return std::string(found == groups.end() ? otherwise : found->value);
}

double DxfRecord::number_of(const Group& group) {
  const std::optional<CellNumber> cell = parse_cell(group.value);
  if (!cell || !std::isfinite(cell->value))
    throw InputError(
        fmt::format("its group {} is '{}', which is no finite number", group.code, excerpt(group.value, 20)));
  return cell->value;
}

double DxfRecord::number(int code, double otherwise) const {
  const auto found = std::ranges::find(groups, code, &Group::code);
  return found == groups.end() ? otherwise : number_of(*found);
}

Index DxfRecord::whole(int code, Index otherwise) const {
  return static_cast<Index>(
      std::clamp(number(code, static_cast<double>(otherwise)), -largest_whole, largest_whole));
}

std::vector<double> DxfRecord::numbers(int code) const {
  std::vector<double> all;
  for (const Group& group : groups) {
    if (group.code == code) all.push_back(number_of(group));
  }
  return all;
}

std::vector<Complex> DxfRecord::points(int code) const {
  const std::vector<double> x = numbers(code);
  const std::vector<double> y = numbers(code + 10);
  if (x.size() != y.size()) throw InputError("its points have different numbers of x and y");
  std::vector<Complex> all(x.size());
  std::ranges::transform(x, y, all.begin(), [](double re, double im) { return Complex(re, im); });
  return all;
}

DxfDocument::DxfDocument(std::string_view text) {
  std::string section;
  std::vector<DxfRecord>* target = nullptr;
  for (DxfRecord& record : records_of(text)) {
    if (record.type == "SECTION" || record.type == "ENDSEC") {
      section = record.text(2);
      target = section == "ENTITIES" ? &entities : nullptr;
    } else if (section == "TABLES" && record.type == "LAYER") {
      if ((record.whole(70) & 1) != 0 || record.whole(62) < 0)
        hidden_layers.insert(lowercase(record.text(2)));
    } else if (section == "BLOCKS" && record.type == "BLOCK") {
      target = &blocks.insert_or_assign(lowercase(record.text(2)), Block{record}).first->second.entities;
    } else if (record.type == "ENDBLK") {
      target = nullptr;
    } else if (target != nullptr) {
      target->push_back(std::move(record));
    }
  }
}

}  // namespace szego
