#pragma once

#include <span>
#include <vector>

#include "szego/domain.hpp"

namespace szego {

/// A circle with the variable x that is less than 1 on the domain's side of it: (w − centre)/radius inside an
/// outer circle, and its inverse outside a hole.
struct BoundingCircle {
  Circle circle;
  bool is_hole;

  [[nodiscard]] Complex variable(Complex w) const;
  /// The points at which x is each n-th root of unity in turn.
  [[nodiscard]] std::vector<Complex> points(Index n) const;
  /// Adds Σ coefficients[k]·xᵏ at each point. The further the points lie, the fewer terms they get: those
  /// below `negligible` are left out. Neighbours in the list should be neighbours in the plane.
  void add_series(std::span<const Complex> coefficients, double negligible, std::span<const Complex> points,
                  std::span<Complex> sums) const;
};

}  // namespace szego
