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

/// A mode ρ^λ·g(θ) of a fan, by its adjoint ρ^−λ·g*(θ). In a wedge's medium that is Re(amplitude·ζ^−λ), where
/// ζ is measured from the vertex, and is the user's distance along the wedge's first side.
struct FanMode {
  double exponent;
  std::vector<Complex> adjoint_amplitudes;
};

/// All those with λ below 1, from the strongest. For an open fan the flags say whether u is held at its ends.
std::vector<FanMode> singular_modes(const Border& border, const Fan& fan, bool holds_first, bool holds_last);

/// The least λ below 1 for which a mode fits a fan, or 1.
double least_exponent(const Border& border, const Fan& fan, bool holds_first, bool holds_last);

}  // namespace szego
