#include "shapes/drawings/svg/selector.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cctype>
#include <charconv>
#include <functional>
#include <span>
#include <utility>

#include "base/text/limits.hpp"
#include "base/text/strings.hpp"
#include "base/text/unicode.hpp"
#include "shapes/drawings/svg/css_text.hpp"

namespace szego {
namespace {

// The places in a specificity.
constexpr std::size_t id_rank = 0;
constexpr std::size_t class_rank = 1;
constexpr std::size_t type_rank = 2;
constexpr Index deepest_selector = 8;
constexpr std::size_t most_compounds = 64;

std::string take_identifier(std::string_view& text) {
  std::string name;
  while (!text.empty()) {
    const auto c = static_cast<unsigned char>(text[0]);
    if (c == '\\' && text.size() > 1) {
      std::uint32_t code = 0;
      const std::string_view digits = text.substr(1, 6);
      const auto count = static_cast<std::size_t>(
          std::from_chars(digits.data(), digits.data() + digits.size(), code, 16).ptr - digits.data());
      name += count > 0 ? utf8_of(code) : std::string(1, text[1]);
      text.remove_prefix(1 + std::max<std::size_t>(count, 1));
      if (count > 0 && text.starts_with(' ')) text.remove_prefix(1);
      continue;
    }
    if (c < 0x80 && std::isalnum(c) == 0 && c != '-' && c != '_') break;
    name += text[0];
    text.remove_prefix(1);
  }
  return name;
}

/// What stands between the bracket at the start of a text and its partner.
std::string_view take_bracketed(std::string_view& text, std::string_view closer) {
  const std::string_view inside = text.substr(1, find_unnested(text.substr(1), closer));
  text.remove_prefix(std::min(text.size(), inside.size() + 2));
  return trim(inside);
}

/// The step and the start of a text such as 2n+1.
std::optional<std::array<Index, 2>> progression_of(std::string text) {
  std::erase(text, ' ');
  if (text == "odd" || text == "even") return std::array<Index, 2>{2, text == "odd" ? 1 : 0};
  const auto number = [](std::string_view digits, Index alone) -> std::optional<Index> {
    const Index sign = digits.starts_with('-') ? -1 : 1;
    if (digits.starts_with('-') || digits.starts_with('+')) digits.remove_prefix(1);
    if (digits.size() > 9 || digits.find_first_not_of("0123456789") != std::string_view::npos)
      return std::nullopt;
    return sign * (digits.empty() ? alone : std::stoi(std::string(digits)));
  };
  const std::size_t n = text.find('n');
  const std::optional<Index> step = n == std::string::npos ? 0 : number(text.substr(0, n), 1);
  const std::optional<Index> start = number(text.substr(n + 1), 0);
  return step && start ? std::optional(std::array{*step, *start}) : std::nullopt;
}

bool compares(std::string_view value, char comparison, const std::string& wanted) {
  switch (comparison) {
    case '=':
      return value == wanted;
    case '~':
      return std::ranges::count(split_unnested(value, " \t\n"), wanted) > 0;
    case '|':
      return value == wanted || value.starts_with(wanted + "-");
    case '^':
      return !wanted.empty() && value.starts_with(wanted);
    case '$':
      return !wanted.empty() && value.ends_with(wanted);
    case '*':
      return !wanted.empty() && value.find(wanted) != std::string_view::npos;
    default:
      return true;
  }
}

void count_tests(Index& tests, std::size_t more) {
  if ((tests += static_cast<Index>(more)) > limits::selector_tests)
    throw InputError(
        fmt::format("its style sheets take more tests than the limit of {}", limits::selector_tests));
}

}  // namespace

std::optional<Selector> Selector::parse(std::string_view text, Index depth) {
  Selector selector;
  text = trim(text);
  for (char combinator = ' '; depth <= deepest_selector && selector.compounds_.size() < most_compounds;) {
    selector.compounds_.push_back({combinator});
    do {
      if (text.empty() || !selector.read_test(text, depth)) return std::nullopt;
    } while (!text.empty() && text.find_first_of(" \t\n>+~") != 0);
    if ((text = trim(text)).empty()) return selector;
    combinator = text[0] == '>' || text[0] == '+' || text[0] == '~' ? text[0] : ' ';
    if (combinator != ' ') text = trim(text.substr(1));
  }
  return std::nullopt;
}

void Selector::add(Test test, std::size_t rank) {
  compounds_.back().tests.push_back(std::move(test));
  ++specificity_.at(rank);
}

bool Selector::read_test(std::string_view& text, Index depth) {
  const char mark = text[0];
  if (mark == '[') return read_attribute(text);
  if (mark == ':') return read_pseudo_class(text, depth);
  if (mark == '*' || mark == '#' || mark == '.') text.remove_prefix(1);
  if (mark == '*') return true;
  const std::string name = take_identifier(text);
  if (mark == '#') {
    add({Test::attribute, "id", '=', name}, id_rank);
  } else if (mark == '.') {
    add({Test::attribute, "class", '~', name}, class_rank);
  } else {
    add({Test::type, name}, type_rank);
  }
  return !name.empty();
}

bool Selector::read_attribute(std::string_view& text) {
  std::string_view inside = take_bracketed(text, "]");
  Test test{Test::attribute, take_identifier(inside)};
  if (!(inside = trim(inside)).empty()) {
    const std::size_t equals = inside.find('=');
    if (equals > 1 || inside.find_first_of("=~|^$*") != 0) return false;
    test.comparison = inside[0];
    const std::vector<std::string_view> words = split_unnested(inside.substr(equals + 1), " ");
    if (words.size() != 1) return false;
    test.value = unquoted(words[0]);
  }
  add(std::move(test), class_rank);
  return true;
}

bool Selector::read_pseudo_class(std::string_view& text, Index depth) {
  constexpr auto states = std::to_array<std::string_view>(
      {"hover", "active", "focus", "focus-within", "focus-visible", "target", "visited", "before", "after"});
  const bool is_pseudo_element = text.starts_with("::");
  text.remove_prefix(is_pseudo_element ? 2 : 1);
  const std::string name = lowercase(take_identifier(text));
  const std::string_view argument = text.starts_with('(') ? take_bracketed(text, ")") : "";
  if (is_pseudo_element || name == "root" || std::ranges::count(states, name) > 0) {
    add({name == "root" ? Test::root : Test::never}, class_rank);
    return true;
  }
  if (name == "not" || name == "is" || name == "where") {
    Test test{name == "not" ? Test::none_of : Test::any_of};
    std::array<int, 3> highest{};
    for (const std::string_view part : split_unnested(argument, ",")) {
      std::optional<Selector> inner = parse(part, depth + 1);
      if (!inner) return false;
      if (name != "where") highest = std::max(highest, inner->specificity_);
      test.inner.push_back(std::move(*inner));
    }
    std::ranges::transform(specificity_, highest, specificity_.begin(), std::plus());
    compounds_.back().tests.push_back(std::move(test));
    return true;
  }
  const bool is_of_type = name.ends_with("-of-type");
  const std::string which = replace_all(name, is_of_type ? "-of-type" : "-child", "");
  const bool is_counted = which == "nth" || which == "nth-last";
  const auto progression = progression_of(is_counted ? lowercase(argument) : "1");
  if (which == name || !progression ||
      !(is_counted || which == "first" || which == "last" || which == "only"))
    return false;
  Test test{.kind = Test::position,
            .step = (*progression)[0],
            .start = (*progression)[1],
            .is_of_type = is_of_type};
  if (which == "only") compounds_.back().tests.push_back(test);
  test.is_from_end = which == "only" || which.ends_with("last");
  add(std::move(test), class_rank);
  return true;
}

std::string Selector::key() const {
  std::string found;
  for (const Test& test : compounds_.back().tests) {
    if (test.kind == Test::attribute && test.name == "id" && test.comparison == '=') return "#" + test.value;
    if (test.kind == Test::attribute && test.name == "class" && test.comparison == '~')
      found = "." + test.value;
    if (test.kind == Test::type && found.empty()) found = test.name;
  }
  return found;
}

bool Selector::passes(const Test& test, const SvgElement& element, Index& tests) {
  count_tests(tests, 1);
  if (test.kind == Test::type) return element.name == test.name;
  if (test.kind == Test::root) return element.parent == nullptr;
  if (test.kind == Test::attribute) {
    const std::optional<std::string_view> value = element.attribute(test.name);
    count_tests(tests, element.attributes.size() / 8 + value.value_or("").size() / 8);
    return value && compares(*value, test.comparison, test.value);
  }
  if (test.kind == Test::position) {
    const auto all = element.parent != nullptr ? std::span(element.parent->children)
                                               : std::span<const SvgElement* const>();
    const auto others =
        test.is_from_end && !all.empty() ? all.subspan(element.position + 1) : all.first(element.position);
    if (test.is_of_type) count_tests(tests, others.size() / 8);
    const Index steps =
        1 +
        (test.is_of_type ? std::ranges::count(others, element.name, &SvgElement::name) : std::ssize(others)) -
        test.start;
    return test.step == 0 ? steps == 0 : steps % test.step == 0 && steps / test.step >= 0;
  }
  return test.kind != Test::never && std::ranges::any_of(test.inner, [&](const Selector& inner) {
                                       return inner.matches(element, tests);
                                     }) == (test.kind == Test::any_of);
}

bool Selector::matches(std::size_t compound, const SvgElement& element, Index& tests) const {
  count_tests(tests, 1);
  const Compound& own = compounds_[compound];
  if (!std::ranges::all_of(own.tests, [&](const Test& test) { return passes(test, element, tests); }))
    return false;
  if (compound == 0) return true;
  const auto step_back = [&](const SvgElement* from) -> const SvgElement* {
    if (own.combinator == ' ' || own.combinator == '>') return from->parent;
    return from->position > 0 ? from->parent->children[from->position - 1] : nullptr;
  };
  for (const SvgElement* other = step_back(&element); other != nullptr; other = step_back(other)) {
    if (matches(compound - 1, *other, tests)) return true;
    if (own.combinator == '>' || own.combinator == '+') break;
  }
  return false;
}

}  // namespace szego
