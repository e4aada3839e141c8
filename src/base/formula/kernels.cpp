#include "base/formula/kernels.hpp"

#include <bit>
#include <cmath>
#include <cstdint>

#include "base/formula/exponential.hpp"
#include "base/formula/scalar.hpp"
#include "base/numerics/simd.hpp"

namespace szego {
namespace {

template <class Formula>
[[gnu::always_inline]] inline void for_each_point(const Register& a, const Register& b, Register& out, int n,
                                                  const Formula& formula) {
#pragma omp simd
  for (int j = 0; j < n; ++j) formula(a.re[j], a.im[j], b.re[j], b.im[j], out.re[j], out.im[j]);
}

template <class Test>
[[gnu::always_inline]] inline bool holds_everywhere(const Register& a, int n, const Test& test) {
  std::uint64_t failures = 0;
#pragma omp simd reduction(| : failures)
  for (int j = 0; j < n; ++j) failures |= std::bit_cast<std::uint64_t>(test(a.re[j], a.im[j]) ? 0.0 : 1.0);
  return failures == 0;
}

/// Whether the squares of the parts neither overflow nor underflow.
constexpr auto is_moderate = [](double x, double y) {
  const double size = std::abs(x) + std::abs(y);
  return size > 1e-140 && size < 1e140;
};

constexpr auto is_ordinary_exponent = [](double x, double y) {
  const bool is_small = std::abs(y) <= branchless::largest_angle;
  return std::abs(x) <= branchless::largest_exponent && is_small;
};

[[gnu::always_inline]] inline void exponentiate(const Register& a, Register& out, int n) {
#pragma omp simd
  for (int j = 0; j < n; ++j) branchless::cos_and_sin(a.im[j], out.re[j], out.im[j]);
#pragma omp simd
  for (int j = 0; j < n; ++j) {
    const double size = branchless::exp(a.re[j]);
    out.re[j] *= size;
    out.im[j] *= size;
  }
}

/// Returns false for what has no vector form.
SZEGO_VECTORISED bool apply_vectorised(Op op, const Register& a, const Register& b, Register& out, int n) {
// A macro, since a function would not be compiled for the caller's instruction set.
#define SZEGO_POINTWISE(...)                                                                         \
  for_each_point(a, b, out, n,                                                                       \
                 []([[maybe_unused]] double x, [[maybe_unused]] double y, [[maybe_unused]] double u, \
                    [[maybe_unused]] double v, double& re, double& im) { __VA_ARGS__; });            \
  return true
  switch (op) {
    case Op::negate:
      SZEGO_POINTWISE(re = -x, im = -y);
    case Op::re:
      SZEGO_POINTWISE(re = x, im = 0);
    case Op::im:
      SZEGO_POINTWISE(re = y, im = 0);
    case Op::conj:
      SZEGO_POINTWISE(re = x, im = -y);
    case Op::add:
      SZEGO_POINTWISE(re = x + u, im = y + v);
    case Op::subtract:
      SZEGO_POINTWISE(re = x - u, im = y - v);
    case Op::multiply:
      SZEGO_POINTWISE(re = x * u - y * v, im = x * v + y * u);
    case Op::divide:
      if (!holds_everywhere(b, n, is_moderate)) return false;
      // Only a real divisor needs the second division, which rounds its quotient correctly.
      if (holds_everywhere(b, n, [](double, double y) { return y != 0; })) {
        SZEGO_POINTWISE(const double scale = 1 / (u * u + v * v); const double p = u * scale;
                        const double q = v * scale; re = x * p + y * q; im = y * p - x * q);
      }
      SZEGO_POINTWISE(const double scale = 1 / (u * u + v * v); const double p = u * scale;
                      const double q = v * scale; re = v == 0 ? x / u : x * p + y * q; im = y * p - x * q);
    case Op::abs:
      if (!holds_everywhere(a, n, is_moderate)) return false;
      SZEGO_POINTWISE(re = std::sqrt(x * x + y * y), im = 0);
    case Op::sqrt:
      if (!holds_everywhere(a, n, is_moderate)) return false;
      SZEGO_POINTWISE(const double large = std::sqrt(0.5 * (std::sqrt(x * x + y * y) + std::abs(x)));
                      const double small = 0.5 * std::abs(y) / large; re = x >= 0 ? large : small;
                      const double height = x >= 0 ? small : large; im = y < 0 ? -height : height);
    case Op::exp:
      if (!holds_everywhere(a, n, is_ordinary_exponent)) return false;
      exponentiate(a, out, n);
      return true;
    default:
      return false;
  }
#undef SZEGO_POINTWISE
}

}  // namespace

void apply_to_block(Op op, const Register& a, const Register& b, const Register& c, Register& out, int n) {
  if (apply_vectorised(op, a, b, out, n)) return;
  for (int j = 0; j < n; ++j) {
    const Complex value = apply(op, {a.re[j], a.im[j]}, {b.re[j], b.im[j]}, {c.re[j], c.im[j]});
    out.re[j] = value.real();
    out.im[j] = value.imag();
  }
}

}  // namespace szego
