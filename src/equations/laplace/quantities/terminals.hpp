#pragma once

#include <vector>

#include "equations/laplace/conditions/posing.hpp"

namespace szego {

/// The faces of one wall, or of one named part, whose flux is unknown and whose conditions are of one kind.
struct Terminal {
  Index wall, named_part;
  bool is_dirichlet;
  /// Whether it runs out to the horizon.
  bool is_endless = false;
  std::vector<Index> rules{};
};

std::vector<Terminal> terminals_of(const Border& border);

/// The dual problem of a terminal's flux: its conditions ask for u = 1, and all other data are 0.
Load unit_level(const Border& border, const Terminal& terminal);

/// Whether anything but the walls' levels and a mean gradient drives u.
bool has_given_fluxes(const Border& border);
/// Whether those levels are one constant, with no mean gradient.
bool has_one_level(const Border& border);
/// Those levels and that gradient alone.
Load levels_alone(const Border& border);

}  // namespace szego
