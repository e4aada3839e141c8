#pragma once

#include "shapes/outline/edge.hpp"

namespace szego {

/// An edge this much shorter than its outline, or than its distance from the origin, is lost in rounding.
inline constexpr double least_relative_length = 1e-12;

/// A closed curve origin + z(t) on [0, 2π) as polynomials, to rounding level, with vertices at its corners.
/// Throws InputError if it is open, not finite or too rough.
Path path_of_curve(const FunctionOfReals& curve, Complex origin = 0);

}  // namespace szego
