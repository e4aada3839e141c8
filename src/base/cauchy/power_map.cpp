// A panel that ends at a corner, with the nodes crowded towards the vertex by a power q:
//
//     ζ = vertex + B(w),    w = u^q,    u = (1 ± t)/2.
//
// B runs along the line or the arc at an even speed. A singularity ρ^λ becomes u^qλ, which is a polynomial or
// nearly so. With z = vertex + B(w₀), and the q roots uₖ of u^q = w₀,
//
//     dζ/(ζ − z) = g·dw/(w − w₀) = g·Σₖ du/(u − uₖ),
//
// where g is smooth, and is 1 on a line. So the near weights are those of q poles. Such substitutions go back
// to Kress, "A Nyström method for boundary integral equations in domains with corners" (1990).
#include "base/cauchy/power_map.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "base/cauchy/pole_weights.hpp"

namespace szego {
namespace {

template <class Number>
Number raised(Number base, int power) {
  Number result = 1;
  for (; power > 0; power /= 2, base *= base) {
    if (power % 2 == 1) result *= base;
  }
  return result;
}

/// The largest |u| within an ellipse.
double furthest_root(double ellipse) { return (1 + ellipse / 2) / 2; }

}  // namespace

PowerMap::PowerMap(int power, const AtNodes<Complex>& velocity, double bend)
    : power_(std::abs(power)), way_(power > 0 ? 1 : -1), turn_(2 * way_ * bend), arm_(1) {
  const int outermost = power > 0 ? order - 1 : 0;
  arm_ = velocity[outermost] / this->velocity(gauss().nodes[outermost]);
}

double PowerMap::largest_turn(int power) { return 1 / raised(furthest_root(near_ellipse), power); }

double PowerMap::reach(double ellipse) const {
  const double share = raised(furthest_root(ellipse), power_);
  return length() * share * modulus(relative_growth(std::abs(turn_) * share));
}

Complex PowerMap::point(Complex t) const {
  const Complex w = raised(root(t), power_);
  return times(times(arm_, w), relative_growth(times_i(turn_ * w)));
}

Complex PowerMap::chord(Complex s, Complex t) const {
  Complex quotient = 0;
  Complex at_s = 1;
  for (int k = 0; k < power_; ++k, at_s = times(at_s, root(s))) quotient = times(quotient, root(t)) + at_s;
  const Complex straight = times(arm_, quotient) * (way_ / 2);
  if (turn_ == 0) return straight;
  return straight * std::exp(times_i(turn_ * at_s)) *
         relative_growth(times_i(turn_ * (raised(root(t), power_) - at_s)));
}

Complex PowerMap::share_at(Complex z) const {
  const Complex straight = times(z, std::conj(arm_)) / squared(arm_);
  return times(straight, relative_logarithm(times_i(turn_ * straight)));
}

Complex PowerMap::preimage(Complex z) const {
  const Complex w = share_at(z);
  return way_ * (std::polar(2 * std::pow(squared(w), 0.5 / power_), std::arg(w) / power_) - 1.0);
}

double PowerMap::foot_of(Complex z) const {
  return way_ * (2 * std::pow(std::clamp(share_at(z).real(), 0.0, 1.0), 1.0 / power_) - 1);
}

template <class Factor>
AtNodes<Complex> PowerMap::over_roots(Complex t, const Factor& factor) const {
  const Complex step = std::polar(1.0, two_pi / power_);
  AtNodes<Complex> sum{};
  Complex u = root(t);
  for (int k = 0; k < power_; ++k, u = times(u, step)) {
    // The first keeps the sign of a zero in t.
    const AtNodes<Complex> weights = pole_weights(k == 0 ? t : way_ * (2.0 * u - 1.0));
    const Complex of_root = factor(u);
    for (int j = 0; j < order; ++j) sum[j] += times(of_root, weights[j]);
  }
  if (turn_ == 0) return sum;
  const Complex target = raised(root(t), power_);
  for (int j = 0; j < order; ++j)
    sum[j] /= relative_growth(times_i(turn_ * (target - raised(root(gauss().nodes[j]).real(), power_))));
  return sum;
}

AtNodes<Complex> PowerMap::near_weights(Complex t) const {
  return over_roots(t, [](Complex) { return Complex(1); });
}

/// f′ itself is singular, but f′·dw/du is as smooth as f. And du/(w − w₀) = Σₖ (uₖ/q·w₀) du/(u − uₖ).
AtNodes<Complex> PowerMap::weights_of_derivative(Complex t) const {
  const Complex inverse = 1.0 / raised(root(t), power_);
  AtNodes<Complex> weights = over_roots(t, [&](Complex u) { return times(u, inverse); });
  for (int j = 0; j < order; ++j) weights[j] *= raised(root(gauss().nodes[j]).real(), power_ - 1);
  return weights;
}

}  // namespace szego
