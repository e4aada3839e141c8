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

constexpr double major_axis = near_ellipse / 2;
// Relative to the mean velocity, a Legendre coefficient below this is rounding.
constexpr double negligible_coefficient = 8 * epsilon;
constexpr double softening_share = 0.01;
constexpr int most_newton_steps = 20;
constexpr int steps_to_foot = 8;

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
  if (panel.power != 0) {
    const PowerMap& map = power_.emplace(panel.power, velocity_, bend_);
    AtNodes<Complex> offsets;
    for (int j = 0; j < order; ++j) offsets[j] = map.point(gauss().nodes[j]);
    nodes_.centre = panel.vertex;
    nodes_.set_offsets(offsets);
    nodes_.radius = map.length();
    nodes_.softening = softening_share * map.length();
    reach_ = map.reach(near_ellipse);
    return;
  }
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
  if (power_) return power_->chord(s, t);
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

Complex PanelMap::point(Complex t) const { return power_ ? power_->point(t) : times(t, chord(0, t)); }

Complex PanelMap::velocity(Complex t) const {
  if (power_) return power_->velocity(t);
  if (!std::isnan(bend_)) return bend_ == 0 ? scale_ : scale_ * std::exp(times_i(bend_ * t));
  Complex sum = 0;
  for (int k = terms_ - 1; k >= 0; --k) sum = times(sum, t) + powers_[k] * (k + 1.0);
  return times(scale_, sum);
}

std::optional<Complex> PanelMap::near_preimage(Complex z) const {
  if (squared(z) > reach_ * reach_) return std::nullopt;
  Complex t = power_ ? power_->preimage(z) : times(z, std::conj(scale_)) / squared(scale_);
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
  } else if (bend_ != 0 && !power_) {
    t *= relative_logarithm(times_i(bend_ * t));
  }
  return ellipse_size(t) < near_ellipse ? std::optional(t) : std::nullopt;
}

double PanelMap::foot_of(Complex z) const {
  if (power_) return power_->foot_of(z);
  double t = 0;
  for (int step = 0; step < steps_to_foot; ++step)
    t = std::clamp(t + ((z - point(t)) / velocity(t)).real(), -1.0, 1.0);
  return t;
}

double PanelMap::rough_distance(Complex z) const {
  if (power_) return modulus(z - point(foot_of(z)));
  if (const std::optional<Complex> t = near_preimage(z))
    return modulus(*t - std::clamp(t->real(), -1.0, 1.0)) * nodes_.radius;
  return std::max(modulus(z) - nodes_.radius, nodes_.radius / 2);
}

AtNodes<Complex> PanelMap::near_weights(Complex z, Complex t) const {
  if (power_) return power_->near_weights(t);
  const auto [logarithm, moment] = legendre_moments(t);
  AtNodes<Complex> weights;
  swap_singularity(nodes_, velocity_, z, moment, weights);
  const int nearest = node_beside(t);
  if (nearest < 0) return weights;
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
