#include "szego/domain.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "base/numerics/angles.hpp"

namespace szego {
namespace {

// Between this and its inverse, a square has neither overflowed nor lost digits.
constexpr double least_safe_square = 1e-280;

/// std::sqrt, whose care for extreme numbers makes it several times slower, is left to those.
Complex principal_root(Complex a) {
  const double square = squared(a);
  if (!(a.real() > 0 && square > least_safe_square && square < 1 / least_safe_square)) return std::sqrt(a);
  const double real = std::sqrt((std::sqrt(square) + a.real()) / 2);
  return {real, a.imag() / (2 * real)};
}

}  // namespace

double Domain::parameter(Side /*side*/, double theta) const { return wrap_angle(theta); }

double Domain::angle(Side /*side*/, double t) const { return t; }

bool Domain::angles_agree() const {
  return std::all_of(both_sides.begin(), both_sides.end(), [&](Side side) {
    return stretch(side).least == 1 && stretch(side).most == 1 && at(side, 0).phi == 0;
  });
}

Complex Domain::root_of_derivative(Side side, double theta, Complex derivative) const {
  const Complex root = principal_root(derivative);
  const double phase = derivative_phase(side, theta);
  if (phase == 0) return root;
  return (root * std::polar(1.0, -phase / 2)).real() >= 0 ? root : -root;
}

Location Domain::locate(Complex z) const {
  if (!is_finite(z)) return {Region::outside, not_a_number, not_a_number};
  Location place = invert(z);
  if (place.region != Region::inside) return place;
  const double modulus = std::sqrt(squared(place.w / r())) * r();
  const Side side = modulus * modulus > r() ? outer : inner;
  const double depth = (side == outer ? 1 - modulus : modulus - r()) / radius(side);
  const Region beyond = side == outer ? Region::outside : Region::hole;
  if (depth > 1e-6) return place;
  if (!(depth > -0.1)) return {beyond, not_a_number, not_a_number};

  // Distances are judged in the plane of z, since Φ′ may be huge or tiny.
  const double phi = std::arg(place.w);
  const Complex unit = place.w / modulus;
  BoundaryTrace nearest;
  trace(side, {&phi, 1}, {&unit, 1}, true, nearest);
  const double size = std::abs(at(side, nearest.theta[0]).dz);
  const double slack = 8 * epsilon * std::abs(z) + 1e-13 * size + boundary_slack();
  const Complex gap = (z - nearest.z[0]) * std::conj(nearest.dz[0] / std::abs(nearest.dz[0]));
  if (std::abs(gap.imag()) <= slack && std::abs(gap.real()) <= slack + 1e-6 * size) {
    place.region = Region::boundary;
    if (depth < 0) place.w = unit * radius(side);
    return place;
  }
  return depth >= 0 ? place : Location{beyond, not_a_number, not_a_number};
}

}  // namespace szego
