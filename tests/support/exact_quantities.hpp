#pragma once

#include <vector>

#include "support/problems.hpp"

namespace szego::test {

/// What a closed form gives. Whatever is NaN or empty is not known.
struct ExactQuantities {
  std::vector<double> fluxes{};
  double energy = not_a_number;
  std::vector<Complex> forces{};
  double largest_field = not_a_number, corner_coefficient = not_a_number;
  std::vector<double> capacitances{};
  /// How far the sums behind these may be off themselves.
  double rounding = 0;
};

/// By quadrature, for an f that is smooth on the closed, bounded domain. Each wall is one closed curve.
ExactQuantities quantities_of(const Manufactured& exact, const GeneralProblem& problem);

}  // namespace szego::test
