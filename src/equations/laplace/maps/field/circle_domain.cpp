#include "equations/laplace/maps/field/circle_domain.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>

#include "base/cauchy/point_group.hpp"
#include "base/numerics/fft.hpp"
#include "base/numerics/plane.hpp"
#include "equations/laplace/maps/field/circle_solver.hpp"

namespace szego {
namespace {

constexpr double negligible_term = 1e-18;
// The logarithmic kernel is positive definite if its unit of length exceeds the unit circle's radius.
constexpr double logarithm_unit = 2;

}  // namespace

CircleDomain::CircleDomain(std::span<const Circle> circles) {
  for (const Circle& circle : circles) circles_.push_back({circle, !circles_.empty()});
}

double CircleDomain::depth(Complex w) const {
  double least = infinity;
  for (const auto& [circle, is_hole] : circles_)
    least = std::min(least, std::abs(modulus(w - circle.centre) - circle.radius));
  return least;
}

CircleDomain::Terms CircleDomain::terms_of(const Series& series) const {
  return [this, &series](Index j, std::span<const Complex> points, std::span<Complex> sums) {
    circles_[j].add_series(series[j], negligible_term, points, sums);
  };
}

/// A hole's constant term becomes a logarithm that has the same value on the hole.
CircleDomain::Terms CircleDomain::potentials_of(const Series& series) const {
  return [this, &series](Index j, std::span<const Complex> points, std::span<Complex> sums) {
    circles_[j].add_series(series[j], negligible_term, points, sums);
    const auto [centre, radius] = circles_[j].circle;
    const double charge = series[j][0].real() / std::log(logarithm_unit / radius);
    for (std::size_t k = 0; k < points.size() && j > 0; ++k)
      sums[k] -= charge / 2 * std::log(squared((points[k] - centre) / radius));
  };
}

std::vector<Complex> CircleDomain::sum_of(const Terms& terms, std::span<const Complex> points) const {
  std::vector<Complex> sums(points.size());
  for (Index j = 0; j < std::ssize(circles_); ++j) terms(j, points, sums);
  return sums;
}

CircleDomain::Series CircleDomain::foreign_modes(const Terms& terms, std::span<const Index> sizes,
                                                 bool real_part) const {
  Series modes;
  for (Index j = 0; j < std::ssize(circles_); ++j) {
    const std::vector<Complex> points = circles_[j].points(2 * sizes[j]);
    std::vector<Complex> sums(points.size());
    for (Index k = 0; k < std::ssize(circles_); ++k) {
      if (k != j) terms(k, points, sums);
    }
    for (Complex& sum : sums) sum = real_part ? sum.real() : std::conj(sum);
    const Buffer<Complex> coefficients = fourier_coefficients(sums);
    modes.emplace_back(coefficients.begin(), coefficients.begin() + sizes[j] + 1);
  }
  return modes;
}

/// On the boundary S = conj(L·T/i), with T the tangent, and L is the same of S. So each circle's own series
/// in one of them is the reflection of the other circles' terms in the other.
CircleDomain::Series CircleDomain::reflected(const Terms& terms, std::span<const Index> sizes) const {
  Series series = foreign_modes(terms, sizes, false);
  series[0].erase(series[0].begin());
  for (std::vector<Complex>& modes : std::span(series).subspan(1)) {
    modes.resize(modes.size() - 2);
    modes.insert(modes.begin(), 0);
    for (Complex& mode : modes) mode = -mode;
  }
  return series;
}

CircleDomain::Series CircleDomain::foreign_potential(const Terms& terms, std::span<const Index> sizes) const {
  Series series = foreign_modes(terms, sizes, true);
  for (std::vector<Complex>& modes : series) {
    modes.pop_back();
    for (Complex& mode : std::span(modes).subspan(1)) mode *= 2;
  }
  return series;
}

/// With R the reflection, this is the Kerzman–Stein equation in Fourier modes. R is skew, so 1 − R² is
/// positive definite.
CircleDomain::Kernels CircleDomain::kernels(std::span<const Complex> points, Complex b) const {
  const Terms images_of_pole = [&](Index j, std::span<const Complex> at, std::span<Complex> sums) {
    const auto [centre, radius] = circles_[j].circle;
    for (std::size_t k = 0; k < at.size(); ++k)
      sums[k] += (j == 0 ? radius : -radius) / two_pi *
                 softened_inverse(times(at[k] - centre, std::conj(centre - b)) + radius * radius, 0);
  };
  const Series garabedian = solve_on_circles(
      std::ssize(circles_), {[&](std::span<const Index> sizes) { return reflected(images_of_pole, sizes); },
                             [&](const Series& x, std::span<const Index> sizes) {
                               return reflected(terms_of(reflected(terms_of(x), sizes)), sizes);
                             },
                             -1, [&](Index j, Index) { return circles_[j].circle.radius; }});
  std::vector<Index> sizes;
  for (const std::vector<Complex>& modes : garabedian) sizes.push_back(std::ssize(modes));
  Kernels found{sum_of(images_of_pole, points), sum_of(terms_of(garabedian), points)};
  const std::vector<Complex> rest = sum_of(terms_of(reflected(terms_of(garabedian), sizes)), points);
  for (std::size_t k = 0; k < points.size(); ++k) {
    found.szego[k] += rest[k];
    found.garabedian[k] = 1 / two_pi + found.garabedian[k] * (points[k] - b);
  }
  return found;
}

/// The series are single-layer potentials, whose operator is positive definite in their energy.
std::vector<double> CircleDomain::dirichlet(const Terms& own, std::span<const Complex> points) const {
  const Series excess = solve_on_circles(
      std::ssize(circles_), {[&](std::span<const Index> sizes) { return foreign_potential(own, sizes); },
                             [&](const Series& x, std::span<const Index> sizes) {
                               return foreign_potential(potentials_of(x), sizes);
                             },
                             1,
                             [&](Index j, Index mode) {
                               return mode > 0 ? static_cast<double>(mode)
                                               : 1 / std::log(logarithm_unit / circles_[j].circle.radius);
                             }});
  const std::vector<Complex> too_much = sum_of(potentials_of(excess), points);
  const std::vector<Complex> sums = sum_of(own, points);
  std::vector<double> values(points.size());
  for (std::size_t k = 0; k < points.size(); ++k) values[k] = (sums[k] - too_much[k]).real();
  return values;
}

std::vector<double> CircleDomain::green_function(std::span<const Complex> points, Complex b) const {
  std::vector<double> values = dirichlet(
      [&](Index j, std::span<const Complex> at, std::span<Complex> sums) {
        // This is log|w − b| on the circle.
        const BoundingCircle& bound = circles_[j];
        const Complex mirror = std::conj(bound.variable(b));
        const double length = j == 0 ? 1 : modulus(b - bound.circle.centre);
        for (std::size_t k = 0; k < at.size(); ++k)
          sums[k] += std::log(length * modulus(1.0 - times(bound.variable(at[k]), mirror)));
      },
      points);
  for (std::size_t k = 0; k < points.size(); ++k) values[k] -= std::log(modulus(points[k] - b));
  return values;
}

std::vector<double> CircleDomain::harmonic_measure(std::span<const Complex> points,
                                                   std::span<const Arc> arcs) const {
  return dirichlet(
      [&](Index j, std::span<const Complex> at, std::span<Complex> sums) {
        for (const auto& [circle, first, last] : arcs) {
          if (circle != j) continue;
          // The angle under which x sees the arc, less its mean value on the circle, lies within ±π/2.
          const Complex from = std::polar(1.0, first);
          const Complex to = std::polar(1.0, last);
          const Complex turn = std::polar(1.0, -(last - first + pi) / 2);
          const bool is_whole = last - first > two_pi * (1 - 4 * epsilon);
          for (std::size_t k = 0; k < at.size(); ++k) {
            const Complex x = circles_[j].variable(at[k]);
            sums[k] += is_whole ? 1 : std::arg(times(times(to - x, std::conj(from - x)), turn)) / pi + 0.5;
          }
        }
      },
      points);
}

}  // namespace szego
