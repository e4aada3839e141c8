#pragma once

#include <array>
#include <vector>

#include "conformal/precondition/mode_block.hpp"

namespace szego {

/// The factor of the preconditioner that removes the thinness of the ring: it whitens each mode's 2×2 block.
class ModeCoupling {
 public:
  /// Collective. From mode `coupled` on the curves count as apart; `r` then only scales the inner one.
  ModeCoupling(const SystemIndex& index, const Completion& completion, double r, Index coupled);

  [[nodiscard]] RowFactors row_factors(double n) const {
    return n < static_cast<double>(coupled_) ? RowFactors::at(r_, n) : RowFactors::uncoupled(r_);
  }
  [[nodiscard]] Index coupled() const { return coupled_; }
  /// At any frequency. Robin coefficients enter by their root mean squares.
  [[nodiscard]] Coupling at(double n) const;

  /// Acts on the modes from 1.
  void apply(std::array<Series, 2>& x, bool transpose) const;

 private:
  const Completion& completion_;
  double r_;
  Index N_, first_, coupled_;
  std::array<double, 2> p_{1, 1}, c_{};
  std::vector<Coupling> table_;
};

}  // namespace szego
