// Weights for ∫ f(ζ) dζ/(ζ − z) over one panel ζ(s), −1 ≤ s ≤ 1, however near z = ζ(t) is. With
//
//     ζ′(s)/(ζ(s) − z) = g(s)/(s − t),
//
// g is smooth. So f·g is replaced by its interpolant at the Gauss nodes, whose integral against 1/(s − t)
// follows from the recurrence of Legendre's functions. This is af Klinteberg and Barnett's singularity swap.

#include "base/cauchy/panel.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <utility>

namespace szego {
namespace {

// Outside the ellipse of this size the plain rule is exact to rounding.
constexpr double near_ellipse = 3.4;
constexpr double major_axis = near_ellipse / 2;
// Relative to the mean velocity, a Legendre coefficient below this is rounding.
constexpr double negligible_coefficient = 8 * epsilon;
constexpr double softening_share = 0.01;
constexpr int most_newton_steps = 20;

/// The Legendre coefficients of the velocity over their first, without the noise at the end.
int relative_coefficients(const Panel& panel, AtNodes<Complex>& coefficients, Complex& mean) {
  mean = dot(gauss().weights, panel.velocity.data()) / 2.0;
  const Complex inverse = 1.0 / mean;
  AtNodes<Complex> change;
  for (int j = 0; j < order; ++j) change[j] = times(panel.velocity[j] - mean, inverse);
  coefficients = product(gauss().to_legendre, change.data());
  coefficients[0] = 1;
  int terms = order;
  while (modulus(coefficients[terms - 1]) < negligible_coefficient) coefficients[--terms] = 0;
  return terms;
}

/// (e^x − 1)/x.
Complex relative_growth(Complex x) {
  if (squared(x) < 1e-32) return 1;
  const double half = std::sin(x.imag() / 2);
  const double grown = std::expm1(x.real());
  return Complex(grown - 2 * half * half * (grown + 1), (grown + 1) * std::sin(x.imag())) / x;
}

/// log(1 + x)/x.
Complex relative_logarithm(Complex x) {
  if (squared(x) < 1e-32) return 1;
  return Complex(std::log1p(2 * x.real() + squared(x)) / 2, std::atan2(x.imag(), 1 + x.real())) / x;
}

/// ∫ P(s) ds/(s − t) for the Legendre polynomials of degree 0 and `order`.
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

/// The plain weights times 1 − moment/(wⱼ·P′(tⱼ)) are exact for a pole at t (af Klinteberg and Barnett's
/// swap).
SZEGO_VECTORISED void swap_singularity(const PointGroup& nodes, const AtNodes<Complex>& velocity, Complex z,
                                       Complex moment, AtNodes<Complex>& weights) {
  const GaussRule& rule = gauss();
  for (int j = 0; j < order; ++j) {
    const Complex d(nodes.x[j] - z.real(), nodes.y[j] - z.imag());
    const Complex factor = times(velocity[j], rule.weights[j] - moment * rule.barycentric[j]);
    weights[j] = times(factor, std::conj(d)) * (1 / (squared(d) + std::numeric_limits<double>::min()));
  }
}

}  // namespace

double Panel::length() const {
  double sum = 0;
  for (int j = 0; j < order; ++j) sum += gauss().weights[j] * modulus(velocity[j]);
  return sum;
}

bool Panel::is_simple() const {
  if (!std::isnan(bend)) return true;
  // A function on a convex set is one-to-one if its derivative keeps to a half-plane.
  AtNodes<Complex> coefficients;
  Complex mean;
  const int terms = relative_coefficients(*this, coefficients, mean);
  double change = 0;
  double before = 1;
  double largest = major_axis;
  for (int k = 1; k < terms; ++k) {
    change += modulus(coefficients[k]) * largest;
    before = std::exchange(largest, ((2 * k + 1) * major_axis * largest - k * before) / (k + 1));
  }
  return change < 0.95;
}

PanelMap::PanelMap(const Panel& panel) : velocity_(panel.velocity), bend_(panel.bend) {
  if (std::isnan(bend_)) {
    AtNodes<Complex> coefficients;
    terms_ = relative_coefficients(panel, coefficients, scale_);
    powers_ = product(gauss().legendre_to_powers, coefficients.data());
    for (int k = 0; k < terms_; ++k) powers_[k] /= k + 1;
  } else {
    scale_ = velocity_[order / 2] * std::polar(1.0, -bend_ * gauss().nodes[order / 2]);
  }
  AtNodes<Complex> offsets;
  if (bend_ == 0) {
    for (int j = 0; j < order; ++j) offsets[j] = scale_ * gauss().nodes[j];
  } else {
    offsets = product(gauss().from_middle, velocity_.data());
  }
  nodes_.centre = panel.middle;
  nodes_.set_offsets(offsets);
  nodes_.softening = softening_share * 2 * modulus(scale_);
  reach_ = major_axis * modulus(scale_) * (std::isnan(bend_) ? 2 : 1 + std::abs(bend_));
}

Complex PanelMap::chord(double s, Complex t) const {
  if (bend_ == 0) return scale_;
  if (!std::isnan(bend_))
    return scale_ * std::polar(1.0, bend_ * s) * relative_growth(times_i(bend_ * (t - s)));
  Complex at_s = 0;
  Complex quotient = 0;
  for (int k = terms_ - 1; k >= 0; --k) {
    at_s = at_s * s + powers_[k];
    quotient = times(quotient, t) + at_s;
  }
  return times(scale_, quotient);
}

Complex PanelMap::point(Complex t) const { return times(t, chord(0, t)); }

Complex PanelMap::velocity(Complex t) const {
  if (!std::isnan(bend_)) return bend_ == 0 ? scale_ : scale_ * std::exp(times_i(bend_ * t));
  Complex sum = 0;
  for (int k = terms_ - 1; k >= 0; --k) sum = times(sum, t) + powers_[k] * (k + 1.0);
  return times(scale_, sum);
}

std::optional<Complex> PanelMap::near_preimage(Complex z) const {
  if (squared(z) > reach_ * reach_) return std::nullopt;
  Complex t = times(z, std::conj(scale_)) / squared(scale_);
  if (std::isnan(bend_)) {
    // The start follows the panel's mean bend, and steps that leave the ellipse are drawn back.
    const Complex curl = 2.0 * powers_[1] / (powers_[0] * powers_[0]);
    t = t / powers_[0] * relative_logarithm(curl * t);
    bool converged = false;
    for (int step = 0, escapes = 0; step < most_newton_steps && escapes < 3 && !converged; ++step) {
      if (const double size = ellipse_size(t); !(size < 1.1 * near_ellipse)) {
        t *= near_ellipse / size;
        ++escapes;
      }
      const Complex move = (point(t) - z) / velocity(t);
      t -= move;
      converged = squared(move) < 1e-17;
    }
    if (!converged) return std::nullopt;
  } else if (bend_ != 0) {
    t *= relative_logarithm(times_i(bend_ * t));
  }
  return ellipse_size(t) < near_ellipse ? std::optional(t) : std::nullopt;
}

double PanelMap::rough_distance(Complex z) const {
  if (const std::optional<Complex> t = near_preimage(z))
    return modulus(*t - std::clamp(t->real(), -1.0, 1.0)) * nodes_.radius;
  return std::max(modulus(z) - nodes_.radius, nodes_.radius / 2);
}

AtNodes<Complex> PanelMap::near_weights(Complex z, Complex t) const {
  const auto [logarithm, moment] = legendre_moments(t);
  AtNodes<Complex> weights;
  swap_singularity(nodes_, velocity_, z, moment, weights);
  const AtNodes<double>& nodes = gauss().nodes;
  const auto* above = std::lower_bound(nodes.begin() + 1, nodes.end() - 1, t.real());
  const auto nearest = above - nodes.begin() - (t.real() - above[-1] < above[0] - t.real() ? 1 : 0);
  if (squared(t - nodes[nearest]) > squared(gauss().weights[nearest] / 4)) return weights;
  // That node's weight is nearly 0/0, so it comes from the integral of a constant instead.
  weights[nearest] = 0;
  Complex rest = logarithm;
  if (bend_ != 0) {
    const Complex ratio = chord(1, t) / chord(-1, t);
    rest += Complex(std::log(squared(ratio)) / 2, std::arg(ratio));
  }
  for (const Complex weight : weights) rest -= weight;
  weights[nearest] = rest;
  return weights;
}

}  // namespace szego
