#include <algorithm>
#include <cmath>
#include <complex>
#include <span>
#include <utility>

#include "base/numerics/angles.hpp"
#include "conformal/transform/boundary_values.hpp"
#include "conformal/transform/contours.hpp"

namespace szego {
namespace {

/// x = w·ζ̄ on the annulus scaled to R = 1.
Complex scaled_product(Complex w, Complex zeta, double r0, double R) {
  if (!(r0 >= 0 && r0 < R)) throw InputError("an annulus needs 0 <= r0 < R");
  for (const Complex point : {w, zeta}) {
    if (!(std::abs(point) >= r0 * (1 - 1e-12) && std::abs(point) <= R * (1 + 1e-12))) {
      throw InputError("the Szegő kernel needs points of the closed annulus");
    }
  }
  return w / R * std::conj(zeta / R);
}

/// Σ xⁿ/(1 + r^{2n+1}) over all integers n, as the summand γ(x, k).
Summand kernel_summand(Complex x, double r) {
  if (x == 0.0) x = 1e-30;  // the centre of a disc, where xᵏ has no logarithm
  const double log_r = std::log(r);
  const auto both_terms = [=](Complex k, const auto& term, Complex logarithm, double sign) {
    if (r == 0) return term(k * logarithm);
    const Complex weight = (2.0 * k + 1.0) * log_r;
    return (term(k * logarithm) + sign * term(weight - (k + 1.0) * logarithm)) / (1.0 + std::exp(weight));
  };
  const double log_modulus = std::log(std::abs(x));
  return {[=, logarithm = std::log(x)](Complex k) {
            return both_terms(
                k, [](Complex e) { return std::exp(e); }, logarithm, 1);
          },
          [=, logarithm = std::log(-x)](Complex k) {
            return both_terms(
                k, [k](Complex e) { return over_sine(e, k); }, logarithm, -1);
          },
          std::min(-log_modulus, log_modulus - 2 * log_r), std::max(1.0, r / std::abs(x))};
}

Solution root_series(const DomainPtr& domain) {
  const SpectralPair spectra = spectral_pair(
      *domain, Weight::root_of_derivative,
      [](const BoundaryPoints&, std::span<Complex> out) { std::fill(out.begin(), out.end(), 1); });
  Coefficients coefficients{{}, {0}};
  for (Index k = 0; k <= spectra[outer]->series().degree(); ++k)
    coefficients.outer.push_back(spectra[outer]->series()[k]);
  for (Index k = 1; k <= spectra[inner]->series().degree(); ++k)
    coefficients.inner.push_back(spectra[inner]->series()[-k]);
  return {domain, std::move(coefficients)};
}

}  // namespace

Integral cauchy_kernel(Complex x, const Quadrature& quadrature) {
  if (!(std::abs(x) <= 1)) throw InputError("the decomposition of the Cauchy kernel needs |x| < 1");
  return integrate(kernel_summand(x, 0), quadrature);
}

Complex annulus_kernel(Complex w, Complex zeta, double r0, double R) {
  const Complex x = scaled_product(w, zeta, r0, R);
  const double r = r0 / R;
  if (r == 0) return 1.0 / (1.0 - x) / (two_pi * R);
  // Taking out the two geometric series leaves terms that fall like r²ⁿ, even on the boundary.
  const Complex y = r / x * r;
  Complex sum = 1.0 / (1.0 - x) + r / x / (1.0 - y);
  Complex up = 1;
  Complex down = r / x;
  for (double weight = r; weight * (std::abs(up) + std::abs(down)) > 1e-18 * (1 - r); weight *= r * r) {
    sum -= (up + down) * (weight / (1 + weight));
    up *= x;
    down *= y;
  }
  return sum / (two_pi * R);
}

Integral annulus_kernel(Complex w, Complex zeta, double r0, double R, const Quadrature& quadrature) {
  Integral integral = integrate(kernel_summand(scaled_product(w, zeta, r0, R), r0 / R), quadrature);
  integral.value /= two_pi * R;
  return integral;
}

SzegoKernel::SzegoKernel(const DomainPtr& domain) : rough_root_(root_series(domain)) {}

Complex SzegoKernel::root_of_derivative(const Location& place) const {
  // The series of √Ψ′ only picks the sign.
  const Complex root = std::sqrt(place.dw);
  return (root * rough_root_.at(place).f).real() >= 0 ? root : -root;
}

Complex SzegoKernel::operator()(Complex z, Complex zeta) const {
  const Domain& domain = *rough_root_.domain();
  const Location a = require_inside(domain.locate(z));
  const Location b = require_inside(domain.locate(zeta));
  return root_of_derivative(a) * annulus_kernel(a.w, b.w, domain.r()) * std::conj(root_of_derivative(b));
}

Integral SzegoKernel::operator()(Complex z, Complex zeta, const Quadrature& quadrature) const {
  const Domain& domain = *rough_root_.domain();
  const Location a = require_inside(domain.locate(z));
  const Location b = require_inside(domain.locate(zeta));
  Integral integral = annulus_kernel(a.w, b.w, domain.r(), 1, quadrature);
  integral.value *= root_of_derivative(a) * std::conj(root_of_derivative(b));
  return integral;
}

}  // namespace szego
