#pragma once

#include <utility>

#include "base/numerics/legendre.hpp"
#include "base/numerics/plane.hpp"

namespace szego {

/// |t − 1| + |t + 1|, which is 2 on the panel and grows on ellipses round it.
inline double ellipse_size(Complex t) { return modulus(t - 1.0) + modulus(t + 1.0); }

/// Outside the ellipse of this size the plain rule is exact to rounding.
inline constexpr double near_ellipse = 3.4;

/// ∫ P(s) ds/(s − t) for the Legendre polynomials of degree 0 and `order`.
std::pair<Complex, Complex> legendre_moments(Complex t);

/// The node that t is so near that its weight is nearly 0/0, or −1.
int node_beside(Complex t);

/// Weights for the values of f at the nodes that give ∫ f ds/(s − t), for any t.
AtNodes<Complex> pole_weights(Complex t);

/// (e^x − 1)/x.
Complex relative_growth(Complex x);
/// log(1 + x)/x.
Complex relative_logarithm(Complex x);

}  // namespace szego
