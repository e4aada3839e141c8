#include "conformal/transform/contours.hpp"

#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <complex>
#include <utility>

#include "base/numerics/angles.hpp"

namespace szego {
namespace {

using Integrand = std::function<Complex(Complex)>;

// The contours cross the real axis at −q, midway between the pole at 0 and those on Re k = −½.
constexpr double q = 0.25;
constexpr double hairpin_height = 0.5;
constexpr unsigned rule_points = 31;
// Along the real axis a summand may turn by π a unit; the rule resolves about this length of that.
constexpr double longest_oscillating_panel = 8;

/// e^{2πik}, with Re k reduced first so that a large k loses no digits.
Complex turn(Complex k) { return std::exp(two_pi * times_i(k - std::round(k.real()))); }

class PathIntegral {
 public:
  PathIntegral(double tolerance, Index max_evaluations)
      : tolerance_(tolerance), max_evaluations_(max_evaluations) {}

  Complex arc(const Integrand& f, double from, double to) {
    const auto along = [&](double angle) { return f(std::polar(q, angle)) * times_i(std::polar(q, angle)); };
    return from < to ? panel(along, from, to, tolerance_).first : -panel(along, to, from, tolerance_).first;
  }

  /// A straight path of known length, on which the integrand oscillates and may be small for a while.
  Complex line(const Integrand& f, Complex start, Complex direction, double length) {
    const double panels = std::ceil(length / longest_oscillating_panel);
    if (!(panels * rule_points < static_cast<double>(max_evaluations_))) throw TooNearBoundary();
    Complex sum = 0;
    for (double from = 0; from < length;) {
      const double to = std::min(length, from + std::min(from + 1, longest_oscillating_panel));
      sum +=
          panel([&](double s) { return f(start + s * direction); }, from, to, tolerance_ / std::sqrt(panels))
              .first;
      from = to;
    }
    return sum * direction;
  }

  /// A ray on which the integrand decays steadily.
  Complex ray(const Integrand& f, Complex start, Complex direction) {
    Complex sum = 0;
    for (double from = 0; from < 1e16; from = 2 * from + 1) {
      const auto [value, mass] =
          panel([&](double s) { return f(start + s * direction); }, from, 2 * from + 1, tolerance_);
      sum += value;
      if (mass < tolerance_ && from > 0) return sum * direction;
    }
    throw TooNearBoundary();
  }

  [[nodiscard]] Index evaluations() const { return evaluations_; }

 private:
  /// The integral and that of the modulus, halving the panel until the Gauss and Kronrod rules agree.
  template <class Function>
  std::pair<Complex, double> panel(const Function& f, double from, double to, double tolerance) {
    if ((evaluations_ += rule_points) > max_evaluations_) throw TooNearBoundary();
    const double half = (to - from) / 2;
    const double middle = from + half;
    double error = 0;
    double mass = 0;
    const Complex value = boost::math::quadrature::gauss_kronrod<double, rule_points>::integrate(
        [&](double s) { return half * f(middle + half * s); }, -1.0, 1.0, 0, 0, &error, &mass);
    if (!is_finite(value)) throw Error("the integrand in k is not finite");
    // k itself is rounded, so no rule does better than ε·k on an oscillating integrand.
    if (error <= std::max(tolerance, epsilon * (16 + 4 * std::min(std::abs(to), 1e5)) * mass))
      return {value, mass};
    const auto left = panel(f, from, middle, 0.7 * tolerance);
    const auto right = panel(f, middle, to, 0.7 * tolerance);
    return {left.first + right.first, left.second + right.second};
  }

  double tolerance_;
  Index max_evaluations_, evaluations_ = 0;
};

Complex fundamental(PathIntegral& path, const Integrand& f, double length) {
  const Integrand below = [&](Complex k) { return f(k) * turn(-k) / (turn(-k) - 1.0); };
  const Integrand above = [&](Complex k) { return f(k) * turn(k) / (1.0 - turn(k)); };
  const Complex second = path.line(f, -q, 1, length);
  const Complex first = path.arc(below, -pi / 2, -pi) - path.ray(below, {0, -q}, -imaginary_unit);
  const Complex third = path.arc(above, pi, pi / 2) + path.ray(above, {0, q}, imaginary_unit);
  return first + second + third;
}

Complex hairpin(PathIntegral& path, const Integrand& f, double length) {
  const Integrand g = [&](Complex k) { return f(k) / (turn(k) - 1.0); };
  const Complex corner(-q, hairpin_height);
  return path.line(g, std::conj(corner), 1, length) - path.line(g, corner, 1, length) +
         path.line(g, corner, -imaginary_unit, 2 * hairpin_height);
}

Complex opened(PathIntegral& path, const Integrand& g) {
  if (!g) throw InputError("this summand has no form that decays on the opened contour");
  const Complex up = std::polar(1.0, pi / 4);
  return path.ray(g, -q, std::conj(up)) - path.ray(g, -q, up);
}

}  // namespace

double series_length(double decay, double tolerance) {
  return 1 + (2 - std::log(tolerance * std::min(decay, 1.0))) / decay;
}

Complex over_sine(Complex exponent, Complex k) {
  const double sign = k.imag() >= 0 ? 1 : -1;
  return -sign * std::exp(exponent + sign * pi * times_i(k)) / (1.0 - turn(sign * k));
}

Integral integrate(const Summand& summand, const Quadrature& quadrature) {
  if (!(quadrature.tolerance > 0 && quadrature.tolerance < 1))
    throw InputError("the tolerance must lie in (0, 1)");
  if (summand.scale == 0) return {0};
  if (!(summand.decay > 1e-12)) throw TooNearBoundary();
  PathIntegral path(quadrature.tolerance * summand.scale, quadrature.max_evaluations);
  const double length = series_length(summand.decay, quadrature.tolerance);
  Complex value;
  switch (quadrature.contour) {
    case Contour::fundamental:
      value = fundamental(path, summand.value, length);
      break;
    case Contour::hairpin:
      value = hairpin(path, summand.value, length);
      break;
    case Contour::opened:
      value = opened(path, summand.opened);
      break;
  }
  return {value, path.evaluations()};
}

Integral contour_sum(const std::function<Complex(Complex)>& summand, double decay,
                     const Quadrature& quadrature) {
  return integrate({summand, {}, decay}, quadrature);
}

}  // namespace szego
