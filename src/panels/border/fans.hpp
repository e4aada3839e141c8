#pragma once

#include <vector>

#include "panels/border/border.hpp"

namespace szego {

/// The wedges round a vertex that interfaces join, counter-clockwise. A wedge is named by the face that
/// leaves the vertex, and lies between that and the face before it.
struct Fan {
  std::vector<Index> wedges;
  /// Otherwise it starts at the first wedge's face, and ends at the one before the last wedge's.
  bool is_closed;
};

/// The fan of a wedge. Contact resistances part it, unless `across_contacts`.
Fan fan_of(const Border& border, Index face, bool across_contacts = false);
/// Whether a wedge is its fan's first, so that going through those meets each fan once.
bool leads_fan(const Border& border, Index face);

/// The angle of a wedge, in its medium's plane or in the user's.
double angle_of_wedge(const Border& border, Index face, bool in_medium);

/// The least λ below 1 for which ρ^λ·g(θ) fits a fan, or 1. For an open one the flags say whether u is held
/// at its ends.
double least_exponent(const Border& border, const Fan& fan, bool holds_first, bool holds_last);

}  // namespace szego
