#include <fmt/format.h>
#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/numerics/angles.hpp"
#include "base/numerics/buffer.hpp"
#include "base/text/strings.hpp"
#include "szego/problem.hpp"

namespace szego {
namespace {

// An imaginary part this small, next to the real parts, is rounding in a formula such as z + 1/z.
constexpr double rounding_in_imaginary_part = 1e-11;

SZEGO_VECTORISED bool all_finite(std::span<const Complex> values) {
  const auto* parts = reinterpret_cast<const double*>(values.data());
  // The bits of 0 or of NaN. A sum of doubles would wait on its own latency.
  std::uint64_t poison = 0;
#pragma omp simd reduction(| : poison)
  for (std::size_t j = 0; j < 2 * values.size(); ++j)
    poison |= std::bit_cast<std::uint64_t>(0 * parts[j] + 0.0);
  return poison == 0;
}

/// Returns the largest real and imaginary part.
SZEGO_VECTORISED std::pair<double, double> copy_real_parts(const Complex* values, std::span<double> out) {
  const auto* parts = reinterpret_cast<const double*>(values);
  double real = 0;
  double imaginary = 0;
#pragma omp simd reduction(max : real, imaginary)
  for (std::size_t j = 0; j < out.size(); ++j) {
    const double x = std::abs(parts[2 * j]);
    const double y = std::abs(parts[2 * j + 1]);
    out[j] = parts[2 * j];
    real = x > real ? x : real;
    imaginary = y > imaginary ? y : imaginary;
  }
  return {real, imaginary};
}

}  // namespace

void BoundaryPoints::place(Basis basis, std::span<const double> angles, std::span<const Complex> units) {
  speed_.clear();
  t_.clear();
  normal_.clear();
  phi_.assign(angles.begin(), angles.end());
  has_theta_ = wants_theta_ || basis == Basis::boundary;
  if (basis == Basis::conformal) {
    if (!has_theta_) units_.assign(units.begin(), units.end());
    domain_.trace(side_, angles, units, has_theta_, trace_);
    return;
  }
  trace_.theta = phi_;
  trace_.z.resize(angles.size());
  trace_.dz.resize(angles.size());
  for (std::size_t j = 0; j < angles.size(); ++j) {
    const CurvePoint point = domain_.at(side_, angles[j]);
    trace_.z[j] = point.z;
    trace_.dz[j] = point.dz;
    phi_[j] = point.phi;
  }
}

void BoundaryPoints::place(Basis basis, std::span<const double> angles) {
  std::vector<Complex> units;
  if (basis == Basis::conformal) {
    for (const double angle : angles) units.push_back(std::polar(1.0, angle));
  }
  place(basis, angles, units);
}

std::span<const double> BoundaryPoints::theta() const {
  if (!has_theta_) {
    // Spans of z that the caller holds must stay valid.
    BoundaryTrace again;
    domain_.trace(side_, phi_, units_, true, again);
    trace_.theta = std::move(again.theta);
    wants_theta_ = has_theta_ = true;
  }
  return trace_.theta;
}

std::span<const double> BoundaryPoints::t() const {
  if (t_.empty()) {
    for (const double angle : theta()) t_.push_back(domain_.parameter(side_, angle));
  }
  return t_;
}

std::span<const double> BoundaryPoints::speed() const {
  if (speed_.empty() && size() > 0) {
    speed_.resize(size());
    const double scale = std::abs(trace_.dz[0]);
    const double inverse = 1 / scale;
    for (std::size_t j = 0; j < size(); ++j) speed_[j] = scale * std::sqrt(squared(trace_.dz[j] * inverse));
  }
  return speed_;
}

std::span<const Complex> BoundaryPoints::normal() const {
  if (normal_.empty()) {
    normal_.resize(size());
    const std::span<const double> length = speed();
    const double turn = side_ == outer ? -1 : 1;
    for (std::size_t j = 0; j < size(); ++j) normal_[j] = times_i(trace_.dz[j]) * (turn / length[j]);
  }
  return normal_;
}

std::string BoundaryPoints::describe(std::size_t index) const {
  return fmt::format("t = {}, z = {}", brief(t()[index]), brief(z()[index]));
}

void BoundaryFunction::values(const BoundaryPoints& points, const std::string& key,
                              std::span<Complex> out) const {
  if (!block_) throw InputError(key, "missing");
  block_(points, out);
  if (all_finite(out)) return;
  const auto bad =
      static_cast<std::size_t>(std::find_if_not(out.begin(), out.end(), is_finite) - out.begin());
  throw InputError(key,
                   fmt::format("the value is not finite at {}; is there a pole on the curve, or a comparison "
                               "of complex numbers?",
                               points.describe(bad)));
}

void BoundaryFunction::real_values(const BoundaryPoints& points, const std::string& key,
                                   std::span<double> out) const {
  Buffer<Complex> all(std::ssize(out));
  values(points, key, all);
  const auto [real, imaginary] = copy_real_parts(all.data(), out);
  if (imaginary <= rounding_in_imaginary_part * real) return;
  std::size_t bad = 0;
  while (std::abs(all.data()[bad].imag()) < imaginary) ++bad;
  throw InputError(key, fmt::format("the value is not real: it is {} at {}; take re(...) or im(...)",
                                    brief(all.data()[bad]), points.describe(bad)));
}

}  // namespace szego
