#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include "base/numerics/angles.hpp"
#include "base/text/strings.hpp"
#include "szego/domain.hpp"

namespace szego {
namespace {

/// z = centre + radius·(u + β)/(1 + β̄u) at u = e^{iφ}. Working from the circle's own centre keeps a tiny hole
/// accurate.
struct MobiusCircle : Circle {
  Complex beta;
  double one_minus_beta_squared;
};

// GCC vectorises across points only if the results go to arrays of their own, so they pass through blocks.
constexpr std::size_t points_in_block = 64;

SZEGO_VECTORISED void trace_circle(const MobiusCircle& circle, std::span<const Complex> unit, Complex* z,
                                   Complex* dz) {
  const double beta_x = circle.beta.real();
  const double beta_y = circle.beta.imag();
  const double centre_x = circle.centre.real();
  const double centre_y = circle.centre.imag();
  const double radius = circle.radius;
  const double flatness = circle.one_minus_beta_squared;
  std::array<double, points_in_block> arm_x;
  std::array<double, points_in_block> arm_y;
  std::array<double, points_in_block> rate;
  for (std::size_t first = 0; first < unit.size(); first += points_in_block) {
    const std::size_t count = std::min(points_in_block, unit.size() - first);
    const auto* u = reinterpret_cast<const double*>(&unit[first]);
#pragma omp simd
    for (std::size_t j = 0; j < count; ++j) {
      const double x = u[2 * j];
      const double y = u[2 * j + 1];
      // With d = 1 + βū, the arm u·d/d̄ has modulus one to rounding even where d cancels.
      const double d_x = 1 + (beta_x * x + beta_y * y);
      const double d_y = beta_y * x - beta_x * y;
      const double scale = 1 / (d_x * d_x + d_y * d_y);
      const double square_x = d_x * d_x - d_y * d_y;
      const double square_y = 2 * d_x * d_y;
      arm_x[j] = (x * square_x - y * square_y) * (scale * radius);
      arm_y[j] = (x * square_y + y * square_x) * (scale * radius);
      rate[j] = flatness * scale;
    }
    auto* point = reinterpret_cast<double*>(z + first);
    auto* tangent = reinterpret_cast<double*>(dz + first);
#pragma omp simd
    for (std::size_t j = 0; j < count; ++j) {
      point[2 * j] = centre_x + arm_x[j];
      point[2 * j + 1] = centre_y + arm_y[j];
      tangent[2 * j] = -arm_y[j] * rate[j];
      tangent[2 * j + 1] = arm_x[j] * rate[j];
    }
  }
}

/// The ring between two circles, the outer one centred at 0.
class CircularDomain final : public Domain {
 public:
  CircularDomain(double outer_radius, Circle hole, DomainRecord record) : record_(std::move(record)) {
    const Complex z0 = hole.centre / outer_radius;
    const double r0 = hole.radius / outer_radius;
    const double d = std::abs(z0);
    // The discriminant b² − 4|z0|² in factors, which do not cancel in a narrow gap.
    const double root = std::sqrt((1 - d - r0) * (1 - d + r0) * (1 + d - r0) * (1 + d + r0));
    const double b = 1 + (d - r0) * (d + r0);
    const double c = (1 - d) * (1 + d) + r0 * r0;
    r_ = d == 0 ? r0 : 2 * r0 / (c + root);
    const Complex alpha = 2.0 * z0 / (b + root);
    const double flatness = d == 0 ? 1 : 2 * root / (b + root);
    circles_[outer] = {{0, outer_radius}, alpha, flatness};
    circles_[inner] = {hole, alpha * r_, d == 0 ? 1 : flatness * r_ / r0};
  }

  [[nodiscard]] double r() const override { return r_; }

  [[nodiscard]] CurvePoint at(Side side, double theta) const override {
    const MobiusCircle& c = circles_[side];
    const Complex unit = std::polar(1.0, theta);
    const Complex d = 1.0 - std::conj(c.beta) * unit;
    return {c.centre + c.radius * unit, times_i(c.radius * unit), theta - 2 * std::arg(d),
            c.one_minus_beta_squared / squared(d)};
  }

  void trace(Side side, std::span<const double> phi, std::span<const Complex> unit, bool with_theta,
             BoundaryTrace& points) const override {
    const MobiusCircle& c = circles_[side];
    points.z.resize(phi.size());
    points.dz.resize(phi.size());
    trace_circle(c, unit, points.z.data(), points.dz.data());
    if (!with_theta) return;
    points.theta.assign(phi.begin(), phi.end());
    if (c.beta == 0.0) return;
    for (std::size_t j = 0; j < phi.size(); ++j) {
      points.theta[j] -= 2 * std::arg(1.0 + times(std::conj(c.beta), unit[j]));
    }
  }

  [[nodiscard]] Stretch stretch(Side side) const override {
    const MobiusCircle& c = circles_[side];
    const double least = c.one_minus_beta_squared / std::pow(1 + std::abs(c.beta), 2);
    return {least, 1 / least};
  }

  [[nodiscard]] std::optional<Circle> circle(Side side) const override { return Circle(circles_[side]); }
  [[nodiscard]] DomainRecord record() const override { return record_; }

 private:
  [[nodiscard]] Location invert(Complex z) const override {
    const MobiusCircle& big = circles_[outer];
    const MobiusCircle& hole = circles_[inner];
    if (std::abs(z) > 1.001 * big.radius) return {Region::outside, not_a_number, not_a_number};
    const Complex d = 1.0 - std::conj(big.beta) * (z / big.radius);
    // z − α, taken from the hole's centre.
    const Complex arm = (z - hole.centre - hole.radius * hole.beta) / big.radius;
    return {Region::inside, arm / d, big.one_minus_beta_squared / (d * d * big.radius)};
  }

  double r_;
  std::array<MobiusCircle, 2> circles_{};
  DomainRecord record_;
};

void require_positive(const char* key, double value) {
  if (!(value > 0 && std::isfinite(value))) {
    throw InputError(key, fmt::format("a radius must be positive, but it is {}", brief(value)));
  }
}

}  // namespace

DomainPtr annulus(double r0, double R) {
  require_positive("domain.r0", r0);
  require_positive("domain.R", R);
  if (r0 >= R) {
    throw InputError("domain.r0",
                     fmt::format("the inner radius {} must be less than R = {}", brief(r0), brief(R)));
  }
  return std::make_shared<CircularDomain>(R, Circle{0, r0}, DomainRecord{"annulus", {{"r0", r0}, {"R", R}}});
}

DomainPtr eccentric(Complex z0, double r0) {
  require_positive("domain.r0", r0);
  if (!(1 - std::abs(z0) - r0 > 4 * epsilon)) {
    throw InputError("domain.r0", fmt::format("the hole must lie inside the unit disc, but with z0 = {} and "
                                              "r0 = {}, |z0| + r0 = {} is not less than 1",
                                              brief(z0), brief(r0), brief(std::abs(z0) + r0)));
  }
  return std::make_shared<CircularDomain>(1, Circle{z0, r0},
                                          DomainRecord{"eccentric", {{"z0", z0}, {"r0", r0}}});
}

}  // namespace szego
