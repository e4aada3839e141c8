#include "conformal/transform/spectral_function.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "base/numerics/angles.hpp"
#include "base/numerics/fft.hpp"
#include "base/numerics/periodic_fit.hpp"

namespace szego {
namespace {

constexpr Index most_extra_samples = Index{1} << 21;

SZEGO_VECTORISED Complex sum_over_poles(const double* re, const double* im, const double* parity,
                                        double alternation, int count, double first, Complex k) {
  const double x = k.real();
  const double y = k.imag();
  double sum_re = 0;
  double sum_im = 0;
#pragma omp simd reduction(+ : sum_re, sum_im)
  for (int j = 0; j < count; ++j) {
    const double dx = x - (first + j);
    const double factor = (1 - alternation * parity[j]) / (dx * dx + y * y);
    sum_re += (re[j] * dx + im[j] * y) * factor;
    sum_im += (im[j] * dx - re[j] * y) * factor;
  }
  return {sum_re, sum_im};
}

}  // namespace

CardinalSeries::CardinalSeries(Index first, std::span<const Complex> values) : first_(first) {
  for (const Complex value : values) {
    parity_.push_back(static_cast<double>(wrap(first + size(), 2)));
    re_.push_back(value.real());
    im_.push_back(value.imag());
  }
}

Complex CardinalSeries::pole_sum(Complex k, double alternation) const {
  return sum_over_poles(re_.data(), im_.data(), parity_.data(), alternation, static_cast<int>(size()),
                        static_cast<double>(first_), k);
}

Complex CardinalSeries::operator()(Complex k) const {
  const double nearest = std::round(k.real());
  if (squared(k - nearest) < 1e-200) {
    const double position = nearest - static_cast<double>(first_);
    if (position < 0 || position >= static_cast<double>(size())) return 0;
    return {re_[static_cast<std::size_t>(position)], im_[static_cast<std::size_t>(position)]};
  }
  const double sign = std::fmod(nearest, 2) == 0 ? 1 : -1;
  return sign * std::sin(pi * (k - nearest)) / pi * pole_sum(k, 2);
}

Complex CardinalSeries::opened(Complex k) const { return pole_sum(k, 0) / Complex(0, two_pi); }

SpectralFunction::SpectralFunction(const Sampler& sampler, Index degree) {
  const Index first = fast_length(std::max<Index>(1024, 3 * degree));
  for (Index n = first;; n *= 2) {
    std::vector<double> phi(n);
    std::vector<Complex> values(n);
    for (Index j = 0; j < n; ++j) phi[j] = grid_angle(j, n);
    sampler(phi, values);
    for (const Complex value : values) {
      if (!is_finite(value)) throw InputError("the boundary values are not finite");
      scale_ = std::max(scale_, std::abs(value));
    }
    PeriodicFit fit = fit_equispaced(values);
    series_ = std::move(fit.series);
    if (series_.degree() <= 3 * n / 8 && fit.distance <= 1e-10 * scale_) return;
    if (n > first + most_extra_samples)
      throw Error("the boundary values are too rough for the spectral functions");
  }
}

CardinalSeries SpectralFunction::turned(double centre, double reach, bool mirrored) const {
  const auto degree = static_cast<Index>(std::min(static_cast<double>(series_.degree()), reach + 1));
  std::vector<Complex> values;
  for (Index j = -degree; j <= degree; ++j) {
    const Index n = mirrored ? -j : j;
    values.push_back(series_[n] * std::polar(1.0, static_cast<double>(n) * centre));
  }
  return {mirrored ? -degree - 1 : -degree, values};
}

}  // namespace szego
