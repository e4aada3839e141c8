#pragma once

#include <array>
#include <vector>

#include "szego/domain.hpp"

namespace szego {

/// Φ inside a domain from its boundary values, by the barycentric form of Cauchy's formula. The quadrature
/// errors of its numerator and denominator cancel, so it stays accurate up to the curves and needs no guess.
class CauchyInverse {
 public:
  explicit CauchyInverse(const Domain& domain);

  /// As Domain::invert.
  [[nodiscard]] Location operator()(Complex z) const;

  /// One curve's nodes, in separate arrays of real and imaginary parts.
  struct Nodes {
    std::array<std::vector<double>, 2> position, weight, ratio, derivative;
  };

 private:
  struct Sums {
    Complex outer_winding, inner_winding, ratio, derivative;
  };
  void place_nodes(const Domain& domain, Side side, Index count);
  [[nodiscard]] Sums sums_at(Complex scaled_z) const;
  [[nodiscard]] double test_error(const Domain& domain, Side side) const;

  // Φ/(z − origin) is what is interpolated: unlike Φ it keeps its relative accuracy round a tiny hole.
  Complex origin_;
  double scale_;
  std::array<Nodes, 2> nodes_;
};

}  // namespace szego
