#pragma once

#include <span>
#include <vector>

#include "base/parallel/sharing.hpp"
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
  /// Collective. Every rank gives all the discs, and the numbers of those that it `knows`, of which it owns
  /// some. Logarithms vanish at the distance `extent`.
  DiscModel(const Comm& comm, std::span<const Disc> discs, double extent, std::vector<Index> known,
            std::span<const Index> owned);

  /// With the neighbours of the own discs.
  [[nodiscard]] const Sharing& discs() const { return discs_; }
  /// Collective: replaces x by L⁻¹x, or by L⁻ᵀx. It is by place among discs(), and only the owners' entries
  /// count.
  void divide(std::vector<double>& x, bool transposed) const;

 private:
  /// A row of L⁻¹. Its own disc comes last.
  struct Row {
    std::vector<int> discs;
    std::vector<double> entries;
  };

  std::vector<Row> rows_;
  Sharing discs_;
};

}  // namespace szego
