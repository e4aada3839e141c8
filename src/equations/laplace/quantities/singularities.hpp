#pragma once

#include <vector>

#include "equations/laplace/field/domain_field.hpp"
#include "equations/laplace/quantities/corner_gradient.hpp"
#include "equations/laplace/solution/mesh_solution.hpp"
#include "equations/laplace/solution/spread_field.hpp"

namespace szego {

/// A coefficient that cannot be told from 0 at this defect is taken to be 0.
inline constexpr double decisive_defect = 1e-10;

/// What a solution does at one corner.
struct CornerFinding {
  Index face;
  SingularCorner corner;
  double error_of_coefficient = not_a_number;
  /// The largest |∇u| at the vertex where the data fix it, and otherwise NaN.
  double field = not_a_number, error_of_field = not_a_number;
  bool is_singular = false;

  /// Whether the corner has a mode with an unbounded gradient, whose coefficient is too small to tell from 0.
  [[nodiscard]] bool may_be_singular() const { return !is_singular && corner.exponent < 1; }
};

/// Collective: every corner, with the singular ones first and from the strongest.
std::vector<CornerFinding> examine_corners(const MeshSolution& solved, const SpreadField& field);

}  // namespace szego
