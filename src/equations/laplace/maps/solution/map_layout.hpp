#pragma once

#include <array>
#include <string>
#include <vector>

#include "szego/map.hpp"

namespace szego {

inline constexpr Index bottom_part = 0;

/// A map's problem, checked and with its choices made.
struct MapLayout {
  /// The walls with u = 0 everywhere. Onto the rectangle, the parts are its bottom, right and top sides.
  GeneralProblem problem;
  Complex centre{not_a_number, not_a_number};
  /// They lie on the boundary exactly.
  std::array<Complex, 4> corners{};
  std::vector<std::string> notes{};
};

/// Throws InputError under the key at fault.
MapLayout lay_out_map(const MapProblem& problem);

}  // namespace szego
