#pragma once

#include <cstdint>

#include "conformal/transform/spectral_function.hpp"
#include "szego/problem.hpp"

namespace szego {

/// The power of Ψ′ that multiplies boundary values.
enum class Weight : std::uint8_t { inverse_root, root_of_derivative, derivative };

/// The spectral functions of values·weight on both circles. `values` is handed whole circles, even in φ, of
/// more than 2·degree points.
SpectralPair spectral_pair(const Domain& domain, Weight weight, const BoundaryFunction::Block& values,
                           Index degree = 0);

/// Throws InputError for a point outside the closed domain.
Location require_inside(const Location& place);

}  // namespace szego
