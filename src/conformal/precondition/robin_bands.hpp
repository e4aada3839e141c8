#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "conformal/precondition/mode_coupling.hpp"

namespace szego {

/// The last factor of the preconditioner for Robin problems. It corrects ModeCoupling for varying
/// coefficients.
///
/// Whether a Robin condition acts like Dirichlet's or Neumann's depends on both the place and the frequency.
/// So the modes are split into overlapping bands round 1, 2, 4, …, and each band is multiplied by the 2×2
/// matrix of functions that whitens the local block at its frequency. The bands' lengths add up to a few N.
class RobinBands {
 public:
  /// Collective.
  RobinBands(const Domain& domain, const SystemIndex& index, const Completion& completion,
             const ModeCoupling& coupling, Basis basis);

  [[nodiscard]] std::array<Series, 2> apply(const std::array<Series, 2>& x, bool transpose) const;

 private:
  [[nodiscard]] Index size_of_band(std::size_t band) const;
  void apply_window(Series& series, std::size_t band) const;

  ModeLayout layout_;
  Index N_;
  std::vector<Multiplier> bands_;
};

}  // namespace szego
