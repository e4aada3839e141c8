#pragma once

#include <string>
#include <vector>

#include "support/problems.hpp"

namespace szego::test {

/// The condition that a closed form meets, with constant Robin coefficients.
WallCondition condition_of(const Manufactured& exact, Condition condition, double a = 1, double b = 1);
Wall held_at(const std::string& name, const Outline& outline, double level);
Outline square(double half_side, Complex centre = 0);

/// Solves, and expects success.
GeneralResult solved(const GeneralProblem& problem, const Options& options = {});

/// The largest |u − Re exact| at the points, less that at the first if the constant is free. NaN counts as
/// infinite.
double largest_error(const GeneralSolution& solution, const ComplexFunction& exact,
                     const std::vector<Complex>& points, bool free_constant = false);

/// A polygon with polygons as holes, each of which is star-shaped about its centre.
struct RandomDomain {
  explicit RandomDomain(unsigned seed);

  std::vector<std::vector<Complex>> polygons;
  /// Of the holes.
  std::vector<Complex> centres;
  /// Inside the domain.
  std::vector<Complex> points;

  /// The walls have no conditions yet. The vertices pass through `move`.
  [[nodiscard]] GeneralProblem problem(const ComplexFunction& move = {}, bool reversed = false) const;
};

}  // namespace szego::test
