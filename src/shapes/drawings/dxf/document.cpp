#include "shapes/drawings/dxf/document.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <optional>
#include <system_error>
#include <utility>

#include "base/text/cells.hpp"
#include "base/text/strings.hpp"
#include "base/text/unicode.hpp"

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

/// The file was decoded before its code page was known, as Windows-1252 or else as Latin-1.
std::string in_code_page(std::string_view name, const std::string& code_page) {
  for (const char* taken_as : {"WINDOWS-1252", "ISO-8859-1"}) {
    const std::optional<std::string> bytes =
        code_page.empty() ? std::nullopt : transcoded(name, "UTF-8", taken_as);
    if (bytes) return transcoded(*bytes, code_page.c_str()).value_or(std::string(name));
  }
  return std::string(name);
}

/// The character of an escape \U+XXXX or \M+NXXXX at the start of a text, with the length of that escape; or
/// 0.
std::pair<std::string, std::size_t> escape_at(std::string_view text) {
  constexpr auto double_byte_pages = std::to_array({"CP932", "CP950", "CP949", "CP1361", "CP936"});
  const std::string start = lowercase(text.substr(0, 3));
  const bool is_unicode = start == "\\u+";
  const std::size_t length = is_unicode ? 7 : 8;
  if (text.size() < length || !(is_unicode || (start == "\\m+" && text[3] >= '1' && text[3] <= '5')))
    return {};
  std::uint32_t code = 0;
  if (std::from_chars(&text[length - 4], text.data() + length, code, 16).ptr != text.data() + length)
    return {};
  const std::string bytes{static_cast<char>(code >> 8U), static_cast<char>(code)};
  const std::string letter =
      is_unicode ? utf8_of(code) : transcoded(bytes, double_byte_pages.at(text[3] - '1')).value_or("");
  return {letter, letter.empty() ? 0 : length};
}

std::string without_escapes(std::string_view name) {
  std::string plain;
  while (!name.empty()) {
    const auto [letter, length] = escape_at(name);
    plain += length > 0 ? letter : name.substr(0, 1);
    name.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return plain;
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

std::vector<DxfRecord> DxfRecord::split_at(int code) const {
  std::vector<DxfRecord> parts;
  for (const Group& group : groups) {
    if (group.code == code) parts.push_back({type, line});
    if (!parts.empty()) parts.back().groups.push_back(group);
  }
  return parts;
}

DxfDocument::DxfDocument(std::string_view text) {
  constexpr Index frozen_flag = 1;
  std::string section;
  std::vector<DxfRecord>* target = nullptr;
  for (DxfRecord& record : records_of(text)) {
    if (record.type == "SECTION" || record.type == "ENDSEC") {
      section = record.text(2);
      target = section == "ENTITIES" ? &entities : nullptr;
      if (section == "HEADER") read_header(record);
    } else if (section == "TABLES" && record.type == "LAYER") {
      Layer& listed = layer_at(record.text(2));
      listed.is_frozen = (record.whole(70) & frozen_flag) != 0;
      listed.is_off = listed.is_off || record.whole(62) < 0;
    } else if (section == "BLOCKS" && record.type == "BLOCK") {
      target = &blocks_.insert_or_assign(folded_case(record.text(2)), Block{record}).first->second.entities;
    } else if (record.type == "ENDBLK") {
      target = nullptr;
    } else if (record.type == "SPATIAL_FILTER") {
      has_clipped_blocks = true;
    } else if (target != nullptr) {
      target->push_back(std::move(record));
    }
  }
}

void DxfDocument::read_header(const DxfRecord& header) {
  constexpr std::string_view first_in_unicode = "AC1021";
  std::string version;
  std::string page;
  for (const DxfRecord& variable : header.split_at(9)) {
    if (variable.text(9) == "$ACADVER") version = variable.text(1);
    if (variable.text(9) == "$DWGCODEPAGE") page = lowercase(variable.text(3));
  }
  if (version >= first_in_unicode ||
      page.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") != std::string::npos)
    return;
  code_page_ = replace_all(replace_all(page, "ansi_", "cp"), "dos", "cp");
}

DxfDocument::Layer& DxfDocument::layer_at(std::string_view spelling) {
  if (const auto known = by_spelling_.find(spelling); known != by_spelling_.end()) return *known->second;
  const std::string name = without_escapes(in_code_page(spelling, code_page_));
  const auto [entry, is_new] = layers_.try_emplace(folded_case(name), Layer{name});
  Layer& found = entry->second;
  if (is_new && name != spelling) found.spellings.emplace_back(spelling);
  found.is_off = found.is_off || entry->first == "defpoints";
  return *(by_spelling_[std::string(spelling)] = &found);
}

const DxfDocument::Block* DxfDocument::block_of(const DxfRecord& insert) const {
  const auto found = blocks_.find(folded_case(insert.text(2)));
  return found == blocks_.end() ? nullptr : &found->second;
}

}  // namespace szego
