#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <numbers>

/// The exponential, sine and cosine to within one unit in the last place. Unlike the C library's they have no
/// branches, so a loop over them vectorises.
namespace szego::branchless {

inline constexpr double largest_exponent = 700;
inline constexpr double largest_angle = 1e5;

/// Adding this rounds a number to an integer, and leaves that in the low bits.
inline constexpr double rounder = 0x1.8p52;

/// Σ xʲ/(first + j·step)! as far as the term with last!.
template <int first, int step, int last>
[[gnu::always_inline]] inline double taylor_tail(double x) {
  constexpr double coefficient = [] {
    double factorial = 1;
    for (int n = 2; n <= first; ++n) factorial *= n;
    return 1 / factorial;
  }();
  if constexpr (first == last) {
    return coefficient;
  } else {
    return coefficient + x * taylor_tail<first + step, step, last>(x);
  }
}

/// For |x| ≤ largest_exponent.
[[gnu::always_inline]] inline double exp(double x) {
  // The first part is short, so that its multiples are exact.
  constexpr std::array ln2{0x1.62e42fefa4p-1, -0x1.8432a1b0e2634p-43};
  constexpr int exponent_bias = 1023;
  constexpr int fraction_bits = 52;
  const double shifted = x * std::numbers::log2e + rounder;
  const double doublings = shifted - rounder;
  const double high = x - doublings * ln2[0];
  const double low = -doublings * ln2[1];
  const double r = high + low;
  const double leading = 1 + high;
  const double rest = ((1 - leading) + high) + (low + r * r * taylor_tail<2, 1, 13>(r));
  return (leading + rest) *
         std::bit_cast<double>((std::bit_cast<std::uint64_t>(shifted) + exponent_bias) << fraction_bits);
}

/// For |angle| ≤ largest_angle.
[[gnu::always_inline]] inline void cos_and_sin(double angle, double& cos, double& sin) {
  // The first two parts are short, so that their multiples are exact.
  constexpr std::array half_pi{0x1.921fb544p+0, 0x1.0b4611a6p-34, 0x1.3198a2e037073p-69};
  const double shifted = angle * (2 * std::numbers::inv_pi) + rounder;
  const double quarters = shifted - rounder;
  const double coarse = angle - quarters * half_pi[0];
  const double finer = coarse - quarters * half_pi[1];
  const double rest = ((coarse - finer) - quarters * half_pi[1]) - quarters * half_pi[2];
  const double r = finer + rest;
  const double low = (finer - r) + rest;
  const double square = r * r;
  const double leading = 1 - square / 2;
  const double s = r + (low * leading - r * square * taylor_tail<3, 2, 17>(-square));
  const double c =
      leading + (((1 - leading) - square / 2) + (square * square * taylor_tail<4, 2, 16>(-square) - r * low));
  const auto quadrant = std::bit_cast<std::uint64_t>(shifted);
  const double x = (quadrant & 1) != 0 ? -s : c;
  const double y = (quadrant & 1) != 0 ? c : s;
  cos = (quadrant & 2) != 0 ? -x : x;
  sin = (quadrant & 2) != 0 ? -y : y;
}

}  // namespace szego::branchless
