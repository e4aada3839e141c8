#pragma once

#include <string>
#include <vector>

#include "study/numbers.hpp"

namespace szego {

struct Axis {
  std::string path;
  std::vector<Setting> values;
};

/// A product of dimensions, each of one axis or of several zipped ones. The last varies fastest.
struct Sweep {
  std::vector<std::vector<Axis>> dimensions;

  /// A double, because a careless product overflows any integer.
  [[nodiscard]] double size() const;
  /// Overlays the values of the case at `position`.
  void apply(Index position, CaseSettings& settings) const;
  /// Takes an axis out, and returns whether there was one.
  bool remove(const std::string& path);
  /// Puts new values on an axis, which keeps its place and its partners; or else adds the axis at the end.
  void set(Axis axis);
  /// Throws InputError if zipped axes differ in length.
  void require_equal_lengths() const;
  /// Makes the axes advance together, in the place of the first. Throws InputError if they cannot.
  void zip(const std::vector<std::string>& paths);
  [[nodiscard]] bool zips(const std::string& first, const std::string& second) const;
};

/// The values of an axis from one value, a range, or a list of either. The ends of a range may use the
/// `fixed` numbers. Throws InputError.
std::vector<Setting> axis_values(const Key& key, const Entry& entry, Numbers& fixed);

}  // namespace szego
