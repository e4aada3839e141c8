#pragma once

#include "equations/laplace/conditions/border.hpp"

namespace szego {

/// In extents. Longer faces lead to the horizon, and their ends are no input.
inline constexpr double far_off = 10;

/// What a panel's nodes miss of its condition, seen at points between them.
struct DataError {
  /// The effect on u of the error in the data, and that of the errors in a and b on a u of size 1. Both count
  /// less near a corner.
  double of_data = 0, of_coefficients = 0;
  /// The size of u that the data suggest, and how far their rounding scatters u.
  double size = 0, noise = 0;
  /// For Neumann's condition: ∫ σ∂u/∂n ds, and how far that may be off.
  double flux = 0, flux_doubt = 0;

  [[nodiscard]] double effect(double size_of_u) const { return of_data + of_coefficients * size_of_u; }
};

/// The size that the known part gives u beside a panel.
double size_of_known_part(const Border& border, const Span& span);

/// How far the rounding of a panel's place moves f, which changes by `variation` along it.
double effect_of_rounded_place(const Mesh& mesh, Index panel, double variation);

DataError data_error(const Border& border, const Span& span);

}  // namespace szego
