#include "base/numerics/fft.hpp"

#include <fftw3.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>

#include "base/numerics/simd.hpp"

namespace szego {
namespace {

enum class Kind { forward, backward, real_forward, real_backward };

struct DestroyPlan {
  void operator()(fftw_plan plan) const { fftw_destroy_plan(plan); }
};
using Plan = std::unique_ptr<std::remove_pointer_t<fftw_plan>, DestroyPlan>;

fftw_complex* as_fftw(const Complex* data) {
  return reinterpret_cast<fftw_complex*>(const_cast<Complex*>(data));
}

PlannerGuard& planner_guard() {
  static PlannerGuard guard = [](const std::function<void()>& plan) { plan(); };
  return guard;
}

// FFTW_ESTIMATE touches no data and picks the same algorithm in every run, so results repeat to the bit.
template <class Make>
fftw_plan cached_plan(Kind kind, Index n, const Make& make) {
  static std::map<std::pair<Kind, Index>, Plan> plans;
  Plan& plan = plans[{kind, n}];
  if (!plan) {
    fftw_iodim64 length{n, 1, 1};
    planner_guard()([&] { plan.reset(make(&length)); });
    if (!plan) throw Error("FFTW cannot plan a transform of length " + std::to_string(n));
  }
  return plan.get();
}

}  // namespace

void guard_fft_planner(PlannerGuard guard) { planner_guard() = guard; }

void fft(const Complex* in, Complex* out, Index n, Direction direction) {
  const Kind kind = direction == Direction::forward ? Kind::forward : Kind::backward;
  const auto make = [&](fftw_iodim64* length) {
    return fftw_plan_guru64_dft(1, length, 0, nullptr, as_fftw(in), as_fftw(out), static_cast<int>(direction),
                                FFTW_ESTIMATE);
  };
  fftw_execute_dft(cached_plan(kind, n, make), as_fftw(in), as_fftw(out));
}

void real_fft(const double* in, Complex* out, Index n) {
  auto* input = const_cast<double*>(in);
  const auto make = [&](fftw_iodim64* length) {
    return fftw_plan_guru64_dft_r2c(1, length, 0, nullptr, input, as_fftw(out), FFTW_ESTIMATE);
  };
  fftw_execute_dft_r2c(cached_plan(Kind::real_forward, n, make), input, as_fftw(out));
}

void inverse_real_fft(Complex* in, double* out, Index n) {
  in[0].imag(0);
  if (n % 2 == 0) in[n / 2].imag(0);
  const auto make = [&](fftw_iodim64* length) {
    return fftw_plan_guru64_dft_c2r(1, length, 0, nullptr, as_fftw(in), out, FFTW_ESTIMATE);
  };
  fftw_execute_dft_c2r(cached_plan(Kind::real_backward, n, make), as_fftw(in), out);
}

Index power_of_two_at_least(Index n) {
  return static_cast<Index>(std::bit_ceil(static_cast<std::uint64_t>(std::max<Index>(n, 1))));
}

Index fast_length(Index n) {
  const Index power = power_of_two_at_least(n);
  if (power < 32) return power;
  for (const Index eighths : {5, 6}) {
    if (power / 8 * eighths >= n) return power / 8 * eighths;
  }
  return power;
}

Buffer<Complex> fourier_coefficients(std::span<const Complex> samples) {
  const Index n = std::ssize(samples);
  Buffer<Complex> scaled(n);
  Buffer<Complex> modes(n);
  for (Index j = 0; j < n; ++j) scaled[j] = samples[j] / static_cast<double>(n);
  fft(scaled.data(), modes.data(), n, Direction::forward);
  return modes;
}

std::vector<Complex> convolve(std::span<const Complex> a, std::span<const Complex> b) {
  if (a.empty() || b.empty()) return {};
  const Index size = std::ssize(a) + std::ssize(b) - 1;
  if (std::min(a.size(), b.size()) <= 16) {
    std::vector<Complex> sums(size);
    for (std::size_t i = 0; i < a.size(); ++i) {
      for (std::size_t j = 0; j < b.size(); ++j) sums[i + j] += times(a[i], b[j]);
    }
    return sums;
  }
  const Index n = fast_length(size);
  Buffer<Complex> padded(n);
  const auto transform = [&](std::span<const Complex> values) {
    std::fill(std::copy(values.begin(), values.end(), padded.begin()), padded.end(), Complex{});
    Buffer<Complex> modes(n);
    fft(padded.data(), modes.data(), n, Direction::forward);
    return modes;
  };
  Buffer<Complex> product = transform(a);
  const Buffer<Complex> factor = transform(b);
  for (Index k = 0; k < n; ++k) product[k] = times(product[k], factor[k]) / static_cast<double>(n);
  fft(product.data(), padded.data(), n, Direction::backward);
  return {padded.begin(), padded.begin() + size};
}

}  // namespace szego
