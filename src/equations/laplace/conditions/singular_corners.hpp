#pragma once

#include <string>
#include <vector>

#include "equations/laplace/conditions/border.hpp"

namespace szego {

/// Gives each corner its exponent and its jump. Throws InputError for a cusp of one outline that points out
/// of the domain.
void find_singular_corners(Border& border, double tolerance);

/// The same for the start of one face, where something is known not to be smooth.
void make_singular(Border& border, Index face);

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
