#pragma once

#include <vector>

#include "mesh/layout.hpp"

namespace szego {

/// The wedges round a vertex that interfaces join, counter-clockwise. A wedge is named by the face that
/// leaves the vertex, and lies between that and the face before it.
struct Fan {
  std::vector<Index> wedges;
  /// Otherwise it starts at the first wedge's face, and ends at the one before the last wedge's.
  bool is_closed;
};

/// The fan of a wedge. Contact resistances part it, unless `across_contacts`.
Fan fan_of(const Layout& layout, Index face, bool across_contacts = false);
/// Whether a wedge is its fan's first, so that going through those meets each fan once.
bool leads_fan(const Layout& layout, Index face);

/// The angle of a wedge, in its medium's plane or in the user's.
double angle_of_wedge(const Layout& layout, Index face, bool in_medium);

}  // namespace szego
