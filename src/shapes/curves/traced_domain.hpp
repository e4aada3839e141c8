#pragma once

#include <array>
#include <optional>
#include <vector>

#include "shapes/curves/cauchy_inverse.hpp"

namespace szego {

/// A domain with no closed form for Φ or for the branch of √Ψ′. Both come from its boundary.
class TracedDomain : public Domain {
 protected:
  /// Follows arg Ψ′ round both curves at `count` points. The constructor of a subclass ends with it.
  void tabulate_phases(Index count);

  [[nodiscard]] Location invert(Complex z) const override;
  [[nodiscard]] double derivative_phase(Side side, double theta) const override;

 private:
  std::array<std::vector<double>, 2> phases_;
  mutable std::optional<CauchyInverse> inverse_;  // built at the first use: most solves never invert
};

}  // namespace szego
