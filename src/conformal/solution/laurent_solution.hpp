#pragma once

#include <array>
#include <vector>

#include "conformal/conditions/laurent.hpp"
#include "conformal/solution/ring_sensitivity.hpp"
#include "szego/options.hpp"

namespace szego {

/// The solution at points spread evenly along one curve, for plots. Only rank 0 has it.
struct BoundarySamples {
  std::vector<double> t, given;
  std::vector<Complex> z, f;
};

/// Where the boundary conditions are met worst.
struct WorstMisfit {
  Side side = outer;
  double phi = 0;
  std::array<double, 2> relative{};
};

/// A solution that is still spread over the ranks.
struct LaurentSolution {
  Laurent series;
  double log = 0;
  Report report{};
  WorstMisfit misfit{};
  std::array<BoundarySamples, 2> boundary{};
  /// What the error estimate needs.
  RingMisfit in_units_of_u{};
  /// The highest mode that a Robin condition could make resonate, or 0.
  Index resonant_modes = 0;
};

}  // namespace szego
