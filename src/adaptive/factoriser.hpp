#pragma once

#include <functional>

#include "adaptive/front.hpp"
#include "adaptive/remains.hpp"

namespace szego {

/// What one stage of a factorisation knows of the ranks whose panels it does not have.
struct Outside {
  /// Those whose panels it has, and whether they are all.
  RankRange own;
  bool is_empty;
  /// Whether a panel of the others may reach into a disc in a cell's plane.
  std::function<bool(const Cell&, Complex centre, double radius)> reaches;
};

/// Beyond this distance from its nodes' centre, a series stands for a panel.
double reach_for_factors(const Panel& panel, double tolerance);

/// Eliminates all of a block that the other ranks' panels leave free, and brings the remains up to date.
/// Their panels must be the block's. Singular values below the tolerance are not inverted.
Fronts factorise(const BlockMatrix& block, Remains& remains, const Outside& outside, double tolerance);

}  // namespace szego
