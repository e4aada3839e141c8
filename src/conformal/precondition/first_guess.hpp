#pragma once

#include "conformal/conditions/completion.hpp"

namespace szego {

/// Collective: solves the relation with weight 1, which splits into one 2×2 system a mode. It needs the
/// conformal basis and no Robin curve.
Unknowns first_guess(const SystemIndex& index, const Completion& completion, double r,
                     const BoundaryValues& known);

}  // namespace szego
