#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "base/numerics/simd.hpp"

namespace szego {

inline double cross(Complex a, Complex b) { return a.real() * b.imag() - a.imag() * b.real(); }
inline double dot(Complex a, Complex b) { return a.real() * b.real() + a.imag() * b.imag(); }
/// |a|, without the care for overflow that makes std::abs slow.
inline double modulus(Complex a) { return std::sqrt(squared(a)); }

/// Whether a number seems to have come without rounding, which seldom leaves many zero bits at its end.
inline bool looks_exact(Complex z) {
  constexpr int zero_bits = 12;
  const auto is_short = [](double x) {
    return std::countr_zero(std::bit_cast<std::uint64_t>(x)) >= zero_bits;
  };
  return is_short(z.real()) && is_short(z.imag());
}

/// A point to twice the working precision, so that the difference of two keeps its digits however near they
/// are.
struct ExtendedPoint {
  Complex high, low;

  ExtendedPoint(Complex rounded = 0, Complex rest = 0) : high(rounded), low(rest) {}
  /// The exact sum.
  static ExtendedPoint sum(Complex a, Complex b) {
    const Complex high = a + b;
    const Complex of_b = high - a;
    return {high, (a - (high - of_b)) + (b - of_b)};
  }
  [[nodiscard]] ExtendedPoint moved(Complex step) const {
    const ExtendedPoint first = sum(high, step);
    return sum(first.high, first.low + low);
  }
  /// Moved by share·step, without rounding that product.
  [[nodiscard]] ExtendedPoint moved(double share, Complex step) const {
    const Complex product = share * step;
    return moved(product).moved(
        {std::fma(share, step.real(), -product.real()), std::fma(share, step.imag(), -product.imag())});
  }
  Complex operator-(const ExtendedPoint& other) const { return (high - other.high) + (low - other.low); }
};

inline double distance_to_segment(Complex z, Complex a, Complex b) {
  const double length = squared(b - a);
  const double along = length > 0 ? std::clamp(dot(z - a, b - a) / length, 0.0, 1.0) : 0.0;
  return modulus(z - a - along * (b - a));
}

/// A rectangle with sides along the axes. It starts empty.
struct Box {
  Complex low{infinity, infinity}, high{-infinity, -infinity};

  void include(Complex z) { include({z, z}); }
  void include(const Box& other) {
    low = {std::min(low.real(), other.low.real()), std::min(low.imag(), other.low.imag())};
    high = {std::max(high.real(), other.high.real()), std::max(high.imag(), other.high.imag())};
  }
  [[nodiscard]] Box grown(double margin) const {
    return {low - Complex(margin, margin), high + Complex(margin, margin)};
  }
  [[nodiscard]] bool meets(const Box& other) const {
    return low.real() <= other.high.real() && other.low.real() <= high.real() &&
           low.imag() <= other.high.imag() && other.low.imag() <= high.imag();
  }
  [[nodiscard]] Complex centre() const { return (low + high) / 2.0; }
  /// The diagonal.
  [[nodiscard]] double extent() const { return std::abs(high - low); }
};

/// The distance between the segments from a to b and from c to d.
inline double distance_between_segments(Complex a, Complex b, Complex c, Complex d) {
  Box first{a, a};
  Box second{c, c};
  first.include(b);
  second.include(d);
  const auto parts = [](Complex from, Complex to, Complex p, Complex q) {
    return cross(to - from, p - from) * cross(to - from, q - from) < 0;
  };
  if (first.meets(second) && parts(a, b, c, d) && parts(c, d, a, b)) return 0;
  return std::min({distance_to_segment(a, c, d), distance_to_segment(b, c, d), distance_to_segment(c, a, b),
                   distance_to_segment(d, a, b)});
}

}  // namespace szego
