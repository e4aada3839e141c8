#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "mesh/layout.hpp"

namespace szego {

struct ValueRange {
  double least = infinity, most = -infinity;

  void include(double value) {
    least = std::min(least, value);
    most = std::max(most, value);
  }
  [[nodiscard]] double size() const { return std::max({0.0, -least, most}); }
  [[nodiscard]] double spread() const { return std::max(0.0, most - least); }
  /// The least detail that matters at a relative accuracy. A level counts only through its rounding.
  [[nodiscard]] double detail(double accuracy) const { return accuracy * spread() + 16 * epsilon * size(); }
};

/// One of the functions that an equation takes along a wall.
struct WallFormula {
  const WallFunction& function;
  /// Such as "pipe.data".
  std::string key;
  /// Cutting fills this in, from a first look along the wall.
  ValueRange& range;
};
/// Those of one part of a wall, or of the wall itself for the part −1.
using FormulasOf = std::function<std::vector<WallFormula>(Index wall, Index part)>;

/// Such as "pipe.part0".
std::string part_key(const Wall& wall, Index part);

/// Cuts the walls' faces where a part begins, and where a formula jumps or has a kink. Breaks below
/// `tolerance` may be passed over.
void cut_walls(const FormulasOf& formulas_of, double tolerance, Layout& layout);

}  // namespace szego
