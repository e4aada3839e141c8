#pragma once

#include <string>
#include <variant>
#include <vector>

#include "study/numbers.hpp"
#include "szego/options.hpp"

namespace szego {

/// Ties a key of [solver] to a member of Options.
struct OptionBinding {
  /// NaN stands for "auto".
  using Value = std::variant<double, Index, std::string>;

  /// Throws InputError for a value that does not fit the member.
  void (*set)(const Setting&, Numbers&, Options&);
  Value (*get)(const Key&, const Options&);

  /// As a study would write it.
  [[nodiscard]] std::string text(const Key& key, const Options& options) const;
};

/// Ids list them in this order, so a new one goes at the end.
std::vector<Key> solver_keys();

}  // namespace szego
