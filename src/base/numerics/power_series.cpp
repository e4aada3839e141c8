#include "base/numerics/power_series.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "base/numerics/simd.hpp"

namespace szego {
namespace {

constexpr Index lanes = 8;

// Horner's rule in y = x^lanes runs on every lane at once; a single chain would wait on its own latency.
SZEGO_VECTORISED PowerSeries::Jet horner(const double* groups, Index count, Complex x) {
  const Complex x2 = times(x, x);
  const Complex x4 = times(x2, x2);
  const Complex y = times(x4, x4);
  const double yr = y.real();
  const double yi = y.imag();
  alignas(64) std::array<double, lanes> re{};
  alignas(64) std::array<double, lanes> im{};
  alignas(64) std::array<double, lanes> slope_re{};
  alignas(64) std::array<double, lanes> slope_im{};
  for (Index group = count - 1; group >= 0; --group) {
    const double* c = groups + 2 * lanes * group;
#pragma omp simd
    for (Index l = 0; l < lanes; ++l) {
      const double sr = slope_re[l] * yr + (re[l] - slope_im[l] * yi);
      slope_im[l] = slope_re[l] * yi + (im[l] + slope_im[l] * yr);
      slope_re[l] = sr;
      const double vr = re[l] * yr + (c[l] - im[l] * yi);
      im[l] = re[l] * yi + (c[lanes + l] + im[l] * yr);
      re[l] = vr;
    }
  }
  Complex value = 0;
  Complex derivative = 0;
  Complex through_y = 0;
  for (Index l = lanes - 1; l >= 0; --l) {
    derivative = times(derivative, x) + value;
    value = times(value, x) + Complex(re[l], im[l]);
    through_y = times(through_y, x) + Complex(slope_re[l], slope_im[l]);
  }
  const Complex dy_dx = times(times(x4, x2), x) * static_cast<double>(lanes);
  return {value, derivative + times(through_y, dy_dx)};
}

}  // namespace

PowerSeries::PowerSeries(std::span<const Complex> coefficients) {
  const Index size = std::ssize(coefficients);
  const Index count = (size + lanes - 1) / lanes;
  groups_.assign(2 * lanes * count, 0.0);
  log_tail_.resize(count);
  const auto magnitude = [&](Index k) {
    return std::abs(coefficients[k].real()) + std::abs(coefficients[k].imag());
  };
  // The constant term is left out: the derivative must be accurate however large that term is.
  double largest = std::numeric_limits<double>::min();
  for (Index k = 1; k < size; ++k) largest = std::max(largest, magnitude(k));
  double tail = 0;
  for (Index k = size - 1; k >= 0; --k) {
    double* group = &groups_[2 * lanes * (k / lanes)];
    group[k % lanes] = coefficients[k].real();
    group[lanes + k % lanes] = coefficients[k].imag();
    tail = std::max(tail, static_cast<double>(k) * (magnitude(k) / largest));
    if (k % lanes == 0) log_tail_[k / lanes] = static_cast<float>(std::log(tail));
  }
}

PowerSeries::Jet PowerSeries::at(Complex x) const {
  Index count = std::ssize(log_tail_);
  const double decay = -0.5 * std::log(squared(x));
  if (count > 4 && decay > 0) {
    // The terms from k on add at most tail(k)·|x|^(k−1)/(1 − |x|) to the derivative.
    const double negligible = -39 + std::min(0.0, std::log(decay));
    Index enough = count;
    for (Index too_few = 0; enough - too_few > 1;) {
      const Index middle = (too_few + enough) / 2;
      const double bound = log_tail_[middle] - decay * static_cast<double>(middle * lanes - 1);
      if (bound < negligible) {
        enough = middle;
      } else {
        too_few = middle;
      }
    }
    count = enough;
  }
  return horner(groups_.data(), count, x);
}

}  // namespace szego
