#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "study/setting.hpp"

namespace szego {

/// The settings that hold for one case, by path.
using CaseSettings = std::map<std::string, const Setting*, std::less<>>;

/// Evaluates the parameters, the domain's numbers and N, which may refer to each other in any order. It
/// throws InputError under the key at fault.
class Numbers {
 public:
  explicit Numbers(const CaseSettings& settings) : settings_(settings) {}

  /// The value of a name that formulas may use.
  Complex named(const std::string& name);
  /// The value of a formula that was written under `path`.
  Complex of(const Expression& formula, const std::string& path);
  /// The value of a key that must be real, or whole, if the key has a formula.
  std::optional<double> real(const std::string& path);
  std::optional<Index> whole(const std::string& path);

  /// The names evaluated so far.
  [[nodiscard]] const Constants& constants() const { return constants_; }

 private:
  const CaseSettings& settings_;
  Constants constants_;
  std::vector<std::string> in_progress_;
};

// These throw InputError under `path`.
double require_real(Complex value, const std::string& path);
Index require_whole(double value, const std::string& path);

}  // namespace szego
