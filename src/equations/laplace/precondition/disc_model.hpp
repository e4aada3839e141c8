#pragma once

#include <span>
#include <vector>

#include "szego/types.hpp"

namespace szego {

/// The mean potentials that even fluxes on many discs give each other, as a matrix L·Lᵀ with a sparse L⁻¹.
///
/// Conductors screen each other, so each needs only its nearest neighbours among those before it in a random
/// order. This is Vecchia's approximation, in the form of Schäfer, Katzfuss and Owhadi.
class DiscModel {
 public:
  struct Disc {
    Complex centre;
    double radius;
  };
  /// Logarithms vanish at the distance `extent`.
  DiscModel(std::span<const Disc> discs, double extent);

  /// Replaces x by L⁻¹x, or by L⁻ᵀx.
  void divide(std::span<double> x, bool transposed) const;

 private:
  /// A row of L⁻¹. Its own disc comes last.
  struct Row {
    std::vector<int> discs;
    std::vector<double> entries;
  };
  std::vector<Row> rows_;
};

}  // namespace szego
