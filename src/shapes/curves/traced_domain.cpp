#include "shapes/curves/traced_domain.hpp"

#include <cmath>
#include <complex>

#include "base/numerics/angles.hpp"
#include "base/numerics/fft.hpp"

namespace szego {

void TracedDomain::tabulate_phases(Index count) {
  std::array<double, 2> means{};
  for (const Side side : both_sides) {
    double tangent = 0;
    for (Index j = 0; j < count; ++j) {
      const CurvePoint point = at(side, grid_angle(j, count));
      tangent = nearest_branch(std::arg(point.dz), tangent);
      phases_[side].push_back(tangent - point.phi - pi / 2);
      means[side] += phases_[side].back() * point.dphi / static_cast<double>(count);
    }
  }
  // arg Ψ′ is harmonic without a logarithmic term, so its mean over φ is the same on both circles.
  const double shift = nearest_branch(means[inner], means[outer]) - means[inner];
  const double turns = nearest_branch(means[outer], 0) - means[outer];
  for (double& phase : phases_[outer]) phase += turns;
  for (double& phase : phases_[inner]) phase += turns + shift;
}

double TracedDomain::derivative_phase(Side side, double theta) const {
  const Index count = std::ssize(phases_[side]);
  return phases_[side][wrap(std::llround(theta / two_pi * static_cast<double>(count)), count)];
}

Location TracedDomain::invert(Complex z) const {
  if (!inverse_) inverse_.emplace(*this);
  return (*inverse_)(z);
}

}  // namespace szego
