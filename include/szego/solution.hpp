#pragma once

#include <complex>
#include <memory>
#include <vector>

#include "szego/domain.hpp"
#include "szego/quantities.hpp"

namespace szego {

/// f = u + iv and f′ at a point. Both are NaN outside the closed domain.
struct Value {
  Complex f{not_a_number, not_a_number}, derivative{not_a_number, not_a_number};

  /// ∂u/∂x + i ∂u/∂y.
  [[nodiscard]] Complex gradient() const { return std::conj(derivative); }
};

/// f(Ψ(w)) = Σ_{k≥0} outer[k]·wᵏ + Σ_{k≥1} inner[k]·(r/w)ᵏ + log·log w. inner[0] is zero.
struct Coefficients {
  std::vector<Complex> outer, inner;
  double log = 0;
};

/// A solved problem, evaluated by its Laurent series up to and on the boundary. It needs no MPI.
class Solution {
 public:
  Solution(DomainPtr domain, Coefficients coefficients);

  [[nodiscard]] const DomainPtr& domain() const { return domain_; }
  [[nodiscard]] const Coefficients& coefficients() const { return coefficients_; }

  [[nodiscard]] Value at(const Location& place) const;
  [[nodiscard]] Value at(Complex z) const { return at(domain_->locate(z)); }
  Complex operator()(Complex z) const { return at(z).f; }
  /// Counter-clockwise, at enough points to resolve the solution.
  [[nodiscard]] std::vector<WallSample> boundary(Side side) const;

 private:
  struct Sums;
  DomainPtr domain_;
  Coefficients coefficients_;
  std::shared_ptr<const Sums> sums_;
};

}  // namespace szego
