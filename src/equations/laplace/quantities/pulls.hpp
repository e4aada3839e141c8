#pragma once

#include <span>

#include "equations/laplace/quantities/rim_field.hpp"

namespace szego {

/// Whether a cell's solution is one holomorphic function.
bool admits_blasius(const Border& border, const Cell& cell);

/// Collective: adds to each wall this rank's part of Blasius's σ∮ (f − far)′² dz, round a curve that encloses
/// it. That holds the pull on a sharp edge too. It takes the loops that are all on one wall, in the cells
/// that admit it.
void add_pulls(const RimField& rim, std::span<Complex> integrals);

}  // namespace szego
