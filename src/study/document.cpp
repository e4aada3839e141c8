#include "study/document.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <array>
#include <utility>

#include "base/text/strings.hpp"

namespace szego {
namespace {

constexpr int most_syntax_errors = 20;
// toml++ recurses once for each dot of a key, without a limit.
constexpr int most_dots_in_key = 64;

/// Mends what a PDF or a word processor does to the text outside strings.
std::string plain_typography(std::string_view text) {
  constexpr auto mends = std::to_array<std::pair<std::string_view, char>>({{"\u2212", '-'},
                                                                           {"\u2013", '-'},
                                                                           {"\u00A0", ' '},
                                                                           {"\u2009", ' '},
                                                                           {"\u202F", ' '},
                                                                           {"\u201C", '"'},
                                                                           {"\u201D", '"'},
                                                                           {"\u201E", '"'},
                                                                           {"\u2018", '\''},
                                                                           {"\u2019", '\''}});
  std::string plain;
  char closer = 0;
  bool typographic = false;
  int dots = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    char c = text[i];
    bool mended = false;
    for (const auto& [typed, meant] : mends) {
      const bool applies = closer == 0 || (typographic && meant == closer);
      if (static_cast<unsigned char>(c) < 0x80 || !applies || !text.substr(i).starts_with(typed)) continue;
      c = meant;
      i += typed.size() - 1;
      mended = true;
    }
    if (closer == 0 && c == '.' && ++dots > most_dots_in_key) throw InputError("a key is nested too deeply");
    if (closer == 0 && (c == ',' || c == '\n')) dots = 0;
    plain += c;
    if (c == '\n' || c == closer) {
      closer = 0;
    } else if (closer == '"' && c == '\\' && i + 1 < text.size()) {
      plain += text[++i];
    } else if (closer == 0 && (c == '"' || c == '\'' || c == '#')) {
      closer = c == '#' ? '\n' : c;
      typographic = mended;
    }
  }
  return plain;
}

Entry convert(const toml::node& node, std::string name, bool from_file) {
  Entry entry{Entry::scalar, std::move(name)};
  entry.place.line = from_file ? Index{node.source().begin.line} : Place::command_line;
  if (const toml::table* table = node.as_table()) {
    entry.kind = Entry::table;
    std::vector<std::pair<const toml::key*, const toml::node*>> items;
    for (const auto& [key, value] : *table) items.emplace_back(&key, &value);
    std::sort(items.begin(), items.end(),
              [](auto a, auto b) { return a.first->source().begin < b.first->source().begin; });
    for (const auto& [key, value] : items)
      entry.children.push_back(convert(*value, std::string(key->str()), from_file));
  } else if (const toml::array* array = node.as_array()) {
    entry.kind = Entry::array;
    for (const toml::node& value : *array) entry.children.push_back(convert(value, "", from_file));
  } else if (const auto* text = node.as_string()) {
    entry.text = text->get();
  } else if (const auto* truth = node.as_boolean()) {
    entry.text = truth->get() ? "true" : "false";
  } else if (const auto* integer = node.as_integer()) {
    entry.text = std::to_string(integer->get());
  } else {
    entry.text = node.is_floating_point() ? exact_text(node.value_or(0.0)) : "a date";
  }
  return entry;
}

/// [conformal, boundary] or [0.1, min(a, b)], since a shell eats quotes.
Entry unquoted_list(std::string_view text) {
  Entry list{Entry::array, "", "", {}, {Place::command_line}};
  int depth = 0;
  for (std::size_t start = 1, i = 1; i < text.size(); ++i) {
    depth += static_cast<int>(text[i] == '(') - static_cast<int>(text[i] == ')');
    if (i + 1 < text.size() && (text[i] != ',' || depth > 0)) continue;
    list.children.push_back(
        {Entry::scalar, "", std::string(trim(text.substr(start, i - start))), {}, list.place});
    start = i + 1;
  }
  return list;
}

void report(const toml::parse_error& error, std::string_view line, ErrorList& errors) {
  const std::size_t equals = line.find('=');
  const std::string_view value =
      equals == std::string_view::npos ? "" : trim(line.substr(equals + 1, line.find('#') - equals - 1));
  std::string cause =
      fmt::format("column {}: {}", error.source().begin.column, excerpt(error.description(), 200));
  if (cause.find("redefine") != std::string::npos) {
    cause += "; give each key and table once";
  } else if (cause.find("escape") != std::string::npos) {
    cause += "; write a path with / or in 'single quotes'";
  } else if (!value.empty() && value.find_first_of("\"'[{") == std::string_view::npos) {
    cause += fmt::format("; formulas and words need quotes: \"{}\"", excerpt(value));
  }
  errors.add({error.source().begin.line}, std::string(trim(line.substr(0, value.empty() ? 0 : equals))),
             cause);
}

}  // namespace

Entry parse_document(std::string_view text, ErrorList& errors) {
  std::string plain;
  if (!errors.attempt({}, "", [&] { plain = plain_typography(text); })) errors.raise();
  for (int attempt = 0; attempt < most_syntax_errors; ++attempt) {
    try {
      return convert(toml::parse(plain), "", true);
    } catch (const toml::parse_error& error) {
      std::size_t start = 0;
      for (toml::source_index line = 1; line < error.source().begin.line && start < plain.size(); ++line) {
        start = std::min(plain.find('\n', start), plain.size() - 1) + 1;
      }
      const std::string line = plain.substr(start, plain.find('\n', start) - start);
      report(error, line, errors);
      // Only a whole "key = value" can be skipped without changing what the other lines mean.
      if (line.find('=') == std::string::npos || error.description().find("array") != std::string_view::npos)
        break;
      plain.erase(start, line.size());
    }
  }
  errors.raise();
  return {};
}

Entry parse_value(std::string_view text) {
  text = trim(text);
  if (text.find_first_of("[{\"'") != 0)
    return {Entry::scalar, "", std::string(text), {}, {Place::command_line}};
  try {
    const toml::table table = toml::parse("value = " + plain_typography(text));
    return convert(*table.get("value"), "", false);
  } catch (const toml::parse_error& error) {
    if (text.ends_with(']') && text.find_first_of("[{\"'", 1) == std::string_view::npos)
      return unquoted_list(text);
    throw InputError(std::string(error.description()) + "; formulas and words in a range need quotes");
  }
}

}  // namespace szego
