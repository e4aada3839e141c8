#include <fmt/format.h>
#include <cmath>
#include <complex>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include "base/numerics/simd.hpp"
#include "base/text/strings.hpp"
#include "shapes/curves/checks.hpp"
#include "szego/domain.hpp"

namespace szego {
namespace {

SZEGO_VECTORISED void trace_ellipse(double a, double b, std::span<const Complex> unit, Complex* z,
                                    Complex* dz) {
  const auto* u = reinterpret_cast<const double*>(unit.data());
  auto* point = reinterpret_cast<double*>(z);
  auto* tangent = reinterpret_cast<double*>(dz);
#pragma omp simd
  for (std::size_t j = 0; j < unit.size(); ++j) {
    const double x = u[2 * j];
    const double y = u[2 * j + 1];
    point[2 * j] = a * x;
    point[2 * j + 1] = b * y;
    tangent[2 * j] = -a * y;
    tangent[2 * j + 1] = b * x;
  }
}

class ConfocalDomain final : public Domain {
 public:
  ConfocalDomain(double gamma, double r) : gamma_(gamma), r_(r) {}

  [[nodiscard]] double r() const override { return r_; }

  [[nodiscard]] CurvePoint at(Side side, double theta) const override {
    const auto [a, b] = semi_axes(side);
    const Complex u = std::polar(1.0, theta);
    return {{a * u.real(), b * u.imag()}, {-a * u.imag(), b * u.real()}, theta, 1};
  }

  void trace(Side side, std::span<const double> phi, std::span<const Complex> unit, bool with_theta,
             BoundaryTrace& points) const override {
    const auto [a, b] = semi_axes(side);
    points.z.resize(phi.size());
    points.dz.resize(phi.size());
    if (with_theta) points.theta.assign(phi.begin(), phi.end());
    trace_ellipse(a, b, unit, points.z.data(), points.dz.data());
  }

  [[nodiscard]] std::optional<Circle> circle(Side side) const override {
    return gamma_ == 0 ? std::optional(Circle{0, radius(side)}) : std::nullopt;
  }

  [[nodiscard]] DomainRecord record() const override { return {"confocal", {{"gamma", gamma_}, {"r", r_}}}; }

 private:
  [[nodiscard]] std::pair<double, double> semi_axes(Side side) const {
    const double rho = radius(side);
    return {rho + gamma_ * gamma_ / rho, (rho - gamma_) * (rho + gamma_) / rho};
  }

  [[nodiscard]] Location invert(Complex z) const override {
    if (squared(z) > 9) return {Region::outside, not_a_number, not_a_number};
    if (z == 0.0) return {Region::hole, not_a_number, not_a_number};
    // Taking the root of 1 − 4γ²/z² puts its cut between the foci.
    const Complex root = std::sqrt((z - 2 * gamma_) / z * ((z + 2 * gamma_) / z));
    return {Region::inside, z * (1.0 + root) / 2.0, (1.0 + root) / (2.0 * root)};
  }

  double gamma_, r_;
};

}  // namespace

DomainPtr confocal(double gamma, double r) {
  require_inner_radius(r);
  if (!(gamma >= 0 && gamma < r)) {
    throw InputError("domain.gamma",
                     fmt::format("confocal ellipses need 0 <= gamma < r, but gamma = {} and r = {}",
                                 brief(gamma), brief(r)));
  }
  return std::make_shared<ConfocalDomain>(gamma, r);
}

}  // namespace szego
