#include "shapes/drawings/svg/cascade.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>

#include "base/text/strings.hpp"
#include "shapes/drawings/svg/css_text.hpp"

namespace szego {
namespace {

// Sorted.
constexpr auto shape_properties = std::to_array<std::string_view>({"all",
                                                                   "animation",
                                                                   "animation-name",
                                                                   "clip-path",
                                                                   "color",
                                                                   "cx",
                                                                   "cy",
                                                                   "d",
                                                                   "display",
                                                                   "fill",
                                                                   "fill-opacity",
                                                                   "fill-rule",
                                                                   "filter",
                                                                   "font-size",
                                                                   "height",
                                                                   "marker",
                                                                   "marker-end",
                                                                   "marker-mid",
                                                                   "marker-start",
                                                                   "mask",
                                                                   "mask-image",
                                                                   "offset-path",
                                                                   "opacity",
                                                                   "overflow",
                                                                   "r",
                                                                   "rotate",
                                                                   "rx",
                                                                   "ry",
                                                                   "scale",
                                                                   "stroke",
                                                                   "stroke-opacity",
                                                                   "stroke-width",
                                                                   "transform",
                                                                   "transform-box",
                                                                   "transform-origin",
                                                                   "translate",
                                                                   "visibility",
                                                                   "width",
                                                                   "x",
                                                                   "y"});
static_assert(std::ranges::is_sorted(shape_properties));
// These at-rules hold no rules for elements.
constexpr auto idle_at_rules =
    std::to_array<std::string_view>({"charset", "font-face", "keyframes", "namespace", "page"});
constexpr Index deepest_at_rule = 8;
constexpr std::size_t most_css_doubts = 8;

/// Empty for one that does not bear on the shape.
std::string_view shape_property(std::string_view name) {
  const auto* found = std::ranges::lower_bound(shape_properties, name);
  return found != shape_properties.end() && *found == name ? *found : std::string_view();
}

}  // namespace

std::string_view SvgStyle::operator[](std::string_view property) const {
  for (const auto& [name, value] : values_) {
    if (name == property) return value;
  }
  return {};
}

void SvgStyle::set(std::string_view property, std::string_view value) {
  std::erase_if(values_, [&](const auto& item) { return item.first == property; });
  values_.emplace_back(property, value);
}

Cascade::Cascade(const SvgTree& tree) : styles_(tree.elements().size()) {
  for (const SvgElement& element : tree.elements()) {
    if (element.name == "link") doubt("a style sheet in another file");
    const std::string type = lowercase(trim(element.attribute("type").value_or("")));
    if (element.name == "style" && (type.empty() || type == "text/css") &&
        is_for_screen(element.attribute("media").value_or("")))
      read_rules(replace_all(replace_all(without_css_comments(element.text), "<!--", " "), "-->", " "), 0);
  }
}

void Cascade::doubt(std::string_view what) {
  if (doubts_.size() < most_css_doubts)
    doubts_.insert(fmt::format("its CSS has {}, which was not applied", what));
}

std::vector<Cascade::Declaration> Cascade::declarations_in(std::string_view text) {
  std::vector<Declaration> declarations;
  for (const std::string_view part : split_unnested(text, ";")) {
    if (find_unnested(part, "{") < part.size()) doubt("a rule within a rule");
    const std::size_t colon = part.find(':');
    const std::string_view property = shape_property(lowercase(trim(part.substr(0, colon))));
    if (colon == std::string_view::npos || property.empty()) continue;
    const std::string_view value = part.substr(colon + 1);
    const std::size_t bang = find_unnested(value, "!");
    const bool is_important = bang < value.size();
    if (is_important && lowercase(trim(value.substr(bang + 1))) != "important") continue;
    if (!trim(value.substr(0, bang)).empty())
      declarations.push_back({property, std::string(trim(value.substr(0, bang))), is_important});
  }
  return declarations;
}

/// A query that asks for more than a kind of device is taken to fail.
bool Cascade::is_for_screen(std::string_view media) {
  const std::string lower = lowercase(media);
  const std::vector<std::string_view> queries = split_unnested(lower, ",");
  const auto holds = [](std::string_view query) {
    const std::vector<std::string_view> words = split_unnested(query, " \t\n");
    const bool is_screen = words.back() == "screen" || words.back() == "all";
    return query.find('(') == std::string_view::npos && is_screen != (words[0] == "not");
  };
  if (queries.empty() || std::ranges::any_of(queries, holds)) return true;
  if (lower.find('(') != std::string::npos) doubt(fmt::format("the condition '{}'", excerpt(trim(media))));
  return false;
}

void Cascade::read_at_rule(std::string_view prelude, std::string_view block, Index depth) {
  const std::string name = lowercase(prelude.substr(1, prelude.find_first_of(" \t\n(\"'") - 1));
  if (name == "media" && depth < deepest_at_rule) {
    if (is_for_screen(prelude.substr(1 + name.size()))) read_rules(block, depth + 1);
  } else if (std::ranges::none_of(idle_at_rules,
                                  [&](std::string_view idle) { return name.ends_with(idle); })) {
    doubt(fmt::format("'{}'", excerpt(prelude)));
  }
}

void Cascade::read_rules(std::string_view text, Index depth) {
  while (!(text = trim(text)).empty()) {
    const std::size_t end = find_unnested(text, text[0] == '@' ? "{;" : "{");
    const std::string_view prelude = trim(text.substr(0, end));
    const bool has_block = text.substr(end).starts_with('{');
    text.remove_prefix(std::min(end + 1, text.size()));
    const std::string_view block = has_block ? text.substr(0, find_unnested(text, "}")) : "";
    if (has_block) text.remove_prefix(std::min(block.size() + 1, text.size()));
    if (prelude.starts_with('@')) {
      read_at_rule(prelude, block, depth);
      continue;
    }
    if (blocks_.emplace_back(declarations_in(block)).empty()) continue;
    for (const std::string_view part : split_unnested(prelude, ",")) {
      std::optional<Selector> selector = Selector::parse(part);
      if (!selector) {
        doubt(fmt::format("the selector '{}'", excerpt(part)));
        continue;
      }
      std::vector<Rule>& alike = rules_[selector->key()];
      alike.push_back({std::move(*selector), blocks_.size() - 1});
    }
  }
}

/// From the weakest.
std::vector<const Cascade::Rule*> Cascade::rules_for(const SvgElement& element) {
  if (rules_.empty()) return {};
  std::set<std::string> keys{"", std::string(element.name),
                             fmt::format("#{}", element.attribute("id").value_or(""))};
  for (const std::string_view name : split_unnested(element.attribute("class").value_or(""), " \t\n"))
    keys.insert(fmt::format(".{}", name));
  std::vector<const Rule*> found;
  for (const std::string& key : keys) {
    const auto alike = rules_.find(key);
    if (alike == rules_.end()) continue;
    for (const Rule& rule : alike->second) {
      if (!rule.selector.matches(element, tests_)) continue;
      found.push_back(&rule);
      tests_ += std::ssize(blocks_[rule.block]);
    }
  }
  std::ranges::sort(found, {},
                    [](const Rule* rule) { return std::pair(rule->selector.specificity(), rule->block); });
  return found;
}

const SvgStyle& Cascade::style_of(const SvgElement& element) {
  std::optional<SvgStyle>& known = styles_[element.number];
  if (known) return *known;
  SvgStyle style;
  const auto declare = [&](std::string_view property, std::string_view value) {
    if (value.find("var(") == std::string_view::npos) return style.set(property, value);
    doubt(fmt::format("a variable in '{}'", property));
  };
  for (const auto& [name, value] : element.attributes) {
    if (const std::string_view property = shape_property(name); !property.empty())
      declare(property, trim(value));
  }
  const std::vector<Declaration> own =
      declarations_in(without_css_comments(element.attribute("style").value_or("")));
  std::vector<const std::vector<Declaration>*> blocks;
  for (const Rule* rule : rules_for(element)) blocks.push_back(&blocks_[rule->block]);
  blocks.push_back(&own);
  for (const bool is_important : {false, true}) {
    for (const std::vector<Declaration>* block : blocks) {
      for (const Declaration& declaration : *block) {
        if (declaration.is_important == is_important) declare(declaration.property, declaration.value);
      }
    }
  }
  return known.emplace(std::move(style));
}

}  // namespace szego
