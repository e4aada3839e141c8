#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shapes/drawings/svg/elements.hpp"

namespace szego {

/// One selector of CSS, as it applies to a picture at rest.
class Selector {
 public:
  /// Nothing for one that it does not understand.
  static std::optional<Selector> parse(std::string_view text, Index depth = 0);

  /// The numbers of its ids, of its classes and the like, and of its types.
  [[nodiscard]] std::array<int, 3> specificity() const { return specificity_; }
  /// What every match has: "#id", ".class" or a type; or "" if there is no such thing.
  [[nodiscard]] std::string key() const;
  /// `tests` counts the work. Throws InputError once that passes the limit.
  [[nodiscard]] bool matches(const SvgElement& element, Index& tests) const {
    return matches(compounds_.size() - 1, element, tests);
  }

 private:
  struct Test {
    enum Kind : std::uint8_t { type, attribute, position, root, any_of, none_of, never };
    Kind kind;
    std::string name{};
    /// For an attribute: the character before its =, or = itself, or 0 if it need only be there.
    char comparison = 0;
    std::string value{};
    /// For a position, which is step·n + start and counts from 1.
    Index step = 0, start = 1;
    bool is_from_end = false, is_of_type = false;
    std::vector<Selector> inner{};
  };
  struct Compound {
    /// How the compound before it stands to this one: ' ', '>', '+' or '~'.
    char combinator = ' ';
    std::vector<Test> tests{};
  };

  /// Each takes its part off the front of the text, and returns whether it has understood that.
  bool read_test(std::string_view& text, Index depth);
  bool read_attribute(std::string_view& text);
  bool read_pseudo_class(std::string_view& text, Index depth);
  void add(Test test, std::size_t rank);

  [[nodiscard]] bool matches(std::size_t compound, const SvgElement& element, Index& tests) const;
  static bool passes(const Test& test, const SvgElement& element, Index& tests);

  std::vector<Compound> compounds_;
  std::array<int, 3> specificity_{};
};

}  // namespace szego
