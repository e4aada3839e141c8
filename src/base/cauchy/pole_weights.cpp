// The integral of a polynomial against a pole, ∫ f(s) ds/(s − t) over −1 ≤ s ≤ 1. With Gauss's nodes sⱼ and
// weights wⱼ, which are the roots of the Legendre polynomial P, it is
//
//     Σⱼ f(sⱼ)·(wⱼ − M/P′(sⱼ))/(sⱼ − t),    where M = ∫ P(s) ds/(s − t).
#include "base/cauchy/pole_weights.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>

#include "base/numerics/simd.hpp"

namespace szego {
namespace {

SZEGO_VECTORISED void weigh_nodes(Complex t, Complex moment, AtNodes<Complex>& weights) {
  const GaussRule& rule = gauss();
  for (int j = 0; j < order; ++j) {
    const Complex d = rule.nodes[j] - t;
    weights[j] = times(rule.weights[j] - moment * rule.barycentric[j], std::conj(d)) *
                 (1 / (squared(d) + std::numeric_limits<double>::min()));
  }
}

}  // namespace

Complex relative_growth(Complex x) {
  if (squared(x) < 1e-32) return 1;
  const double half = std::sin(x.imag() / 2);
  const double grown = std::expm1(x.real());
  return Complex(grown - 2 * half * half * (grown + 1), (grown + 1) * std::sin(x.imag())) / x;
}

Complex relative_logarithm(Complex x) {
  if (squared(x) < 1e-32) return 1;
  return Complex(std::log1p(2 * x.real() + squared(x)) / 2, std::atan2(x.imag(), 1 + x.real())) / x;
}

std::pair<Complex, Complex> legendre_moments(Complex t) {
  const double across = t.real() * t.real() - 1 + t.imag() * t.imag();
  // The floor keeps a point on an end of the panel finite.
  const auto distance = [](Complex d) { return std::max(squared(d), epsilon * epsilon); };
  const Complex first(std::log(distance(t - 1.0) / distance(t + 1.0)) / 2, std::atan2(2 * t.imag(), across));
  Complex before = first;
  Complex current = 2.0 + times(t, first);
  for (int k = 1; k < order; ++k) {
    const double share = 1.0 / (k + 1);
    before = std::exchange(current, (2 - share) * times(t, current) - (1 - share) * before);
  }
  return {first, current};
}

int node_beside(Complex t) {
  const AtNodes<double>& nodes = gauss().nodes;
  const auto* above = std::lower_bound(nodes.begin() + 1, nodes.end() - 1, t.real());
  const auto nearest =
      static_cast<int>(above - nodes.begin()) - (t.real() - above[-1] < above[0] - t.real() ? 1 : 0);
  return squared(t - nodes[nearest]) > squared(gauss().weights[nearest] / 4) ? -1 : nearest;
}

AtNodes<Complex> pole_weights(Complex t) {
  AtNodes<Complex> weights;
  if (!(ellipse_size(t) < near_ellipse)) {
    weigh_nodes(t, 0, weights);
    return weights;
  }
  auto [rest, moment] = legendre_moments(t);
  weigh_nodes(t, moment, weights);
  if (const int node = node_beside(t); node >= 0) {
    weights[node] = 0;
    for (const Complex weight : weights) rest -= weight;
    weights[node] = rest;
  }
  return weights;
}

}  // namespace szego
