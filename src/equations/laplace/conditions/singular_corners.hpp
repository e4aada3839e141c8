#pragma once

#include "adaptive/formulation.hpp"
#include "equations/laplace/conditions/border.hpp"

namespace szego {

/// Gives each corner its exponent and its jump. Throws InputError for a cusp of one outline that points out
/// of the domain.
void find_singular_corners(Border& border, double tolerance);

/// The same for the start of one face, where something is known not to be smooth.
void make_singular(Border& border, Index face);

/// Whether the fluxes of two walls' faces are reported apart.
bool have_separate_fluxes(const Border& border, const Face& one, const Face& other);

HiddenData data_hidden_in_corners(const Border& border);

}  // namespace szego
