#pragma once

#include <set>
#include <string>
#include <string_view>

#include "study/numbers.hpp"

namespace szego {

/// The settings beside a key in one case.
struct Section {
  const std::string& name;
  const CaseSettings& settings;
  /// The paths that some case of the study sets, or that have a fault of their own.
  const std::set<std::string>& mentioned;
  bool is_map = false;

  /// The text of one of its keys, or nothing.
  [[nodiscard]] std::string_view word(const std::string& key) const;
  [[nodiscard]] bool mentions(const std::string& key) const { return mentioned.contains(name + "." + key); }
};

/// When a key applies. A study is refused if it sets a key that applies to none of its cases.
struct Scope {
  bool (*holds)(const Section&);
  /// The cause of that refusal.
  const char* otherwise;
  /// Whether the key stays out of the ids of the cases to which it does not apply.
  bool (*leaves_id)(const Section&) = nullptr;
};

namespace scopes {

extern const Scope shape_from_table, shape_from_drawing;
extern const Scope lattice, map_with_centre, map_onto_rectangle;

}  // namespace scopes
}  // namespace szego
