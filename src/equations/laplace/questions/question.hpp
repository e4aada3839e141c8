#pragma once

#include <vector>

#include "szego/types.hpp"

namespace szego {

/// What an engineer asks of a domain, beside u.
struct Question {
  bool impedance = false, torsion = false;
  /// The floating walls whose flux Kutta's condition fixes.
  std::vector<Index> airfoils{};
};

}  // namespace szego
