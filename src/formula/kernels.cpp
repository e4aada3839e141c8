#include "formula/kernels.hpp"

#include <cmath>

#include "formula/scalar.hpp"
#include "numerics/simd.hpp"

namespace szego {
namespace {

template <class Formula>
[[gnu::always_inline]] inline void for_each_point(const Register& a, const Register& b, Register& out, int n,
                                                  const Formula& formula) {
#pragma omp simd
  for (int j = 0; j < n; ++j) formula(a.re[j], a.im[j], b.re[j], b.im[j], out.re[j], out.im[j]);
}

/// Whether the squares of the values neither overflow nor underflow.
[[gnu::always_inline]] inline bool is_moderate(const Register& a, int n) {
  double extreme = 0;
#pragma omp simd reduction(+ : extreme)
  for (int j = 0; j < n; ++j) {
    const double size = std::abs(a.re[j]) + std::abs(a.im[j]);
    extreme += size > 1e-140 && size < 1e140 ? 0.0 : 1.0;
  }
  return extreme == 0;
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
      if (!is_moderate(b, n)) return false;
      SZEGO_POINTWISE(const double scale = 1 / (u * u + v * v); const double p = u * scale;
                      const double q = v * scale; re = v == 0 ? x / u : x * p + y * q; im = y * p - x * q);
    case Op::abs:
      if (!is_moderate(a, n)) return false;
      SZEGO_POINTWISE(re = std::sqrt(x * x + y * y), im = 0);
    case Op::sqrt:
      if (!is_moderate(a, n)) return false;
      SZEGO_POINTWISE(const double large = std::sqrt(0.5 * (std::sqrt(x * x + y * y) + std::abs(x)));
                      const double small = 0.5 * std::abs(y) / large; re = x >= 0 ? large : small;
                      const double height = x >= 0 ? small : large; im = y < 0 ? -height : height);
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
