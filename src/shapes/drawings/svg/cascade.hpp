#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "shapes/drawings/svg/selector.hpp"

namespace szego {

/// What is declared for one element, among the properties that bear on its shape. Nothing in it is inherited.
class SvgStyle {
 public:
  /// Empty if it is not declared.
  [[nodiscard]] std::string_view operator[](std::string_view property) const;
  /// `property` must outlive it.
  void set(std::string_view property, std::string_view value);

 private:
  std::vector<std::pair<std::string_view, std::string>> values_;
};

/// The attributes, the style sheets and the style attributes of an SVG file, in CSS's order of precedence on
/// a screen.
class Cascade {
 public:
  explicit Cascade(const SvgTree& tree);

  /// Throws InputError if the selectors take too long.
  const SvgStyle& style_of(const SvgElement& element);
  /// What it has not understood so far.
  [[nodiscard]] const std::set<std::string>& doubts() const { return doubts_; }

 private:
  struct Declaration {
    std::string_view property;
    std::string value;
    bool is_important;
  };
  struct Rule {
    Selector selector;
    /// Among the `blocks_`, which are in the order of the file.
    std::size_t block;
  };

  void doubt(std::string_view what);
  std::vector<Declaration> declarations_in(std::string_view text);
  void read_rules(std::string_view text, Index depth);
  void read_at_rule(std::string_view prelude, std::string_view block, Index depth);
  bool is_for_screen(std::string_view media);
  std::vector<const Rule*> rules_for(const SvgElement& element);

  std::vector<std::vector<Declaration>> blocks_;
  /// By the key of their selectors.
  std::map<std::string, std::vector<Rule>, std::less<>> rules_;
  std::vector<std::optional<SvgStyle>> styles_;
  std::set<std::string> doubts_;
  Index tests_ = 0;
};

}  // namespace szego
