#include "equations/laplace/maps/field/circle_series.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "base/numerics/angles.hpp"

namespace szego {
namespace {

constexpr int lanes = 32;

SZEGO_VECTORISED void add_in_lanes(const BoundingCircle& bound, std::span<const Complex> coefficients,
                                   double log_share, const Complex* points, Complex* sums, int count) {
  std::array<double, lanes> x{};
  std::array<double, lanes> y{};
  const Complex centre = bound.circle.centre;
  const double radius = bound.circle.radius;
  double nearest = 0;
#pragma omp simd reduction(max : nearest)
  for (int j = 0; j < count; ++j) {
    const double dx = points[j].real() - centre.real();
    const double dy = points[j].imag() - centre.imag();
    const double factor = bound.is_hole ? radius / (dx * dx + dy * dy) : 1 / radius;
    x[j] = dx * factor;
    y[j] = bound.is_hole ? -dy * factor : dy * factor;
    const double square = x[j] * x[j] + y[j] * y[j];
    nearest = square > nearest ? square : nearest;
  }
  const auto all = static_cast<double>(coefficients.size());
  const auto terms =
      static_cast<Index>(nearest < 1 ? std::min(all, 1 + 2 * log_share / std::log(nearest)) : all);
  std::array<double, lanes> re{};
  std::array<double, lanes> im{};
  for (Index k = terms - 1; k >= 0; --k) {
    const Complex coefficient = coefficients[k];
#pragma omp simd
    for (int j = 0; j < lanes; ++j) {
      const double next = re[j] * x[j] - im[j] * y[j] + coefficient.real();
      im[j] = re[j] * y[j] + im[j] * x[j] + coefficient.imag();
      re[j] = next;
    }
  }
  for (int j = 0; j < count; ++j) sums[j] += Complex(re[j], im[j]);
}

}  // namespace

Complex BoundingCircle::variable(Complex w) const {
  return is_hole ? circle.radius / (w - circle.centre) : (w - circle.centre) / circle.radius;
}

std::vector<Complex> BoundingCircle::points(Index n) const {
  std::vector<Complex> all(n);
  for (Index j = 0; j < n; ++j)
    all[j] = circle.centre + circle.radius * root_of_unity(is_hole ? (n - j) % n : j, n);
  return all;
}

void BoundingCircle::add_series(std::span<const Complex> coefficients, double negligible,
                                std::span<const Complex> points, std::span<Complex> sums) const {
  double largest = 0;
  for (const Complex coefficient : coefficients) largest = std::max(largest, squared(coefficient));
  largest = std::sqrt(largest);
  if (!(largest > negligible)) return;
  const double log_share = std::log(negligible / largest);
  for (std::size_t first = 0; first < points.size(); first += lanes)
    add_in_lanes(*this, coefficients, log_share, &points[first], &sums[first],
                 static_cast<int>(std::min<std::size_t>(lanes, points.size() - first)));
}

}  // namespace szego
