#include "base/numerics/legendre.hpp"

#include <algorithm>
#include <boost/math/special_functions/legendre.hpp>
#include <cmath>
#include <vector>

namespace szego {
namespace {

// The tables are rounded only once.
using Wide = long double;

Wide legendre(int degree, Wide t) { return boost::math::legendre_p(degree, t); }

Wide antiderivative(int degree, Wide t) {
  return degree == 0 ? t : (legendre(degree + 1, t) - legendre(degree - 1, t)) / (2 * degree + 1);
}

NodeMatrix powers_of_legendre_polynomials() {
  NodeMatrix powers{};
  powers[0][0] = powers[1][1] = 1;
  for (int k = 1; k + 1 < order; ++k) {
    for (int power = 0; power <= k + 1; ++power) {
      const double raised = power > 0 ? powers[power - 1][k] : 0;
      powers[power][k + 1] = ((2 * k + 1) * raised - k * powers[power][k - 1]) / (k + 1);
    }
  }
  return powers;
}

GaussRule make_rule() {
  const std::vector<Wide> positive = boost::math::legendre_p_zeros<Wide>(order);
  AtNodes<Wide> t;
  for (int j = 0; j < order / 2; ++j) t[order / 2 - 1 - j] = -(t[order / 2 + j] = positive[j]);
  GaussRule rule{};
  for (int j = 0; j < order; ++j) {
    const Wide slope = boost::math::legendre_p_prime(order, t[j]);
    const Wide weight = 2 / ((1 - t[j] * t[j]) * slope * slope);
    rule.nodes[j] = static_cast<double>(t[j]);
    rule.weights[j] = static_cast<double>(weight);
    rule.barycentric[j] = static_cast<double>(1 / slope);
    for (int i = 0; i < order; ++i) {
      Wide derivative = 0;
      Wide from_middle = 0;
      Wide to_end = 0;
      for (int k = 0; k < order; ++k) {
        const Wide coefficient = (k + 0.5L) * legendre(k, t[j]) * weight;
        rule.to_legendre[k][j] = static_cast<double>(coefficient);
        derivative += coefficient * boost::math::legendre_p_prime(k, t[i]);
        from_middle += coefficient * (antiderivative(k, t[i]) - antiderivative(k, 0));
        to_end += coefficient * (antiderivative(k, 1) - antiderivative(k, t[i]));
        // The integral's highest term gives way to one that has the same value at −1.
        if (k + 1 == order) to_end += coefficient * legendre(k, t[i]) / (2 * k + 1);
      }
      rule.derivative[i][j] = static_cast<double>(derivative);
      rule.from_middle[i][j] = static_cast<double>(from_middle);
      rule.upwind_to_end[i][j] = static_cast<double>(to_end);
    }
  }
  rule.legendre_to_powers = powers_of_legendre_polynomials();
  return rule;
}

template <class T>
AtNodes<T> barycentric_weights(const GaussRule& rule, T t) {
  AtNodes<T> weights{};
  if (const auto* hit = std::find(rule.nodes.begin(), rule.nodes.end(), t); hit != rule.nodes.end()) {
    weights[hit - rule.nodes.begin()] = 1;
    return weights;
  }
  T sum = 0;
  for (int j = 0; j < order; ++j) sum += weights[j] = rule.barycentric[j] / (t - rule.nodes[j]);
  const T scale = 1.0 / sum;
  for (T& weight : weights) weight *= scale;
  return weights;
}

}  // namespace

const GaussRule& gauss() {
  static const GaussRule rule = make_rule();
  return rule;
}

AtNodes<double> GaussRule::interpolation(double t) const { return barycentric_weights(*this, t); }

AtNodes<double> transposed_product(const NodeMatrix& matrix, const double* values) {
  AtNodes<double> result{};
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j < order; ++j) result[j] += matrix[i][j] * values[i];
  }
  return result;
}

double legendre_tail(const Complex* values) {
  const NodeMatrix& to_legendre = gauss().to_legendre;
  return std::max(std::abs(dot(to_legendre[order - 2], values)),
                  std::abs(dot(to_legendre[order - 1], values)));
}

Complex interpolate(const Complex* values, Complex t) {
  const AtNodes<Complex> weights = barycentric_weights(gauss(), t);
  Complex change = 0;
  for (int j = 1; j < order; ++j) change += weights[j] * (values[j] - values[0]);
  return values[0] + change;
}

}  // namespace szego
