#pragma once

#include <string>
#include <vector>

#include "panels/border/border.hpp"

namespace szego {

/// The singularity at the start of each face. Throws InputError for a cusp of one outline that points out of
/// the domain.
std::vector<Corner> find_corners(const Border& border, double tolerance);

/// The one at the start of a face, where something is known not to be smooth.
Corner singular_corner(const Border& border, Index face);

/// Whether the fluxes of two walls' faces are reported apart.
bool are_metered_apart(const Border& border, const Face& one, const Face& other);

/// What the data may hold between a corner and the nearest point at which they can be evaluated, and what the
/// sources hold beside their fits.
struct HiddenData {
  /// In units of u. It is rounding unless the data are unbounded.
  double effect = 0;
  std::string cause{};
};
HiddenData data_hidden_in_corners(const Border& border);

}  // namespace szego
