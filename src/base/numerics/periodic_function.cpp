#include "base/numerics/periodic_function.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/numerics/angles.hpp"
#include "base/numerics/fft.hpp"

namespace szego {
namespace {

// With four cells a wavelength the highest mode turns by at most π/4 from a cell's centre, and
// (π/4)^17/17! is below rounding.
constexpr Index cells_per_wavelength = 4;
constexpr Index taylor_terms = 17;

}  // namespace

FourierSeries FourierSeries::through(std::span<const Complex> samples) {
  const Index n = std::ssize(samples);
  const Buffer<Complex> modes = fourier_coefficients(samples);
  FourierSeries series(n / 2);
  for (Index k = -n / 2; k <= n / 2; ++k) series[k] = modes[wrap(k, n)] * (2 * std::abs(k) == n ? 0.5 : 1.0);
  return series;
}

FourierSeries FourierSeries::truncated(Index degree) const {
  FourierSeries shorter(std::min(degree, this->degree()));
  for (Index k = -shorter.degree(); k <= shorter.degree(); ++k) shorter[k] = (*this)[k];
  return shorter;
}

FourierSeries FourierSeries::derivative() const {
  FourierSeries slope(degree());
  for (Index k = -degree(); k <= degree(); ++k) slope[k] = times_i((*this)[k]) * static_cast<double>(k);
  return slope;
}

FourierSeries FourierSeries::reversed() const {
  FourierSeries mirror = *this;
  std::reverse(mirror.coefficients_.begin(), mirror.coefficients_.end());
  return mirror;
}

Buffer<Complex> FourierSeries::samples(Index n) const {
  Buffer<Complex> folded(n, Complex{});
  Buffer<Complex> values(n);
  for (Index k = -degree(); k <= degree(); ++k) folded[wrap(k, n)] += (*this)[k];
  fft(folded.data(), values.data(), n, Direction::backward);
  return values;
}

double FourierSeries::level(Index first, Index last) const {
  last = std::min(last, degree());
  double largest = 0;
  for (Index k = first; k <= last; ++k) {
    largest = std::max({largest, std::abs((*this)[k]), std::abs((*this)[-k])});
  }
  if (largest == 0) return 0;
  double sum = 0;
  for (Index k = first; k <= last; ++k) sum += squared((*this)[k] / largest) + squared((*this)[-k] / largest);
  return largest * std::sqrt(sum / static_cast<double>(2 * (last - first + 1)));
}

Index FourierSeries::last_above(double threshold) const {
  Index k = degree();
  while (k > 0 && std::abs((*this)[k]) <= threshold && std::abs((*this)[-k]) <= threshold) --k;
  return k;
}

PeriodicFunction::PeriodicFunction(FourierSeries series)
    : series_(std::move(series)),
      cells_(fast_length(std::max<Index>(cells_per_wavelength * series_.degree(), 16))),
      taylor_(cells_ * taylor_terms) {
  FourierSeries term = series_;
  for (Index order = 0; order < taylor_terms; ++order) {
    const Buffer<Complex> values = term.samples(cells_);
    for (Index cell = 0; cell < cells_; ++cell) taylor_[cell * taylor_terms + order] = values[cell];
    for (Index k = -term.degree(); k <= term.degree(); ++k) {
      term[k] = times_i(term[k]) * (grid_angle(k, cells_) / static_cast<double>(order + 1));
    }
  }
}

namespace {

SZEGO_VECTORISED PeriodicFunction::Jet taylor_sum(const Complex* terms, double offset,
                                                  double cells_per_radian) {
  // The even and the odd terms make two short chains of dependent steps, in place of one long one.
  const double square = offset * offset;
  Complex even = terms[taylor_terms - 1];
  Complex odd = 0;
  Complex even_slope = 0;
  Complex odd_slope = 0;
  for (Index order = taylor_terms - 3; order >= 0; order -= 2) {
    even_slope = even_slope * square + even;
    odd_slope = odd_slope * square + odd;
    even = even * square + terms[order];
    odd = odd * square + terms[order + 1];
  }
  return {even + offset * odd, (odd + 2 * offset * (even_slope + offset * odd_slope)) * cells_per_radian};
}

}  // namespace

PeriodicFunction::Jet PeriodicFunction::at(double t) const {
  if (!std::isfinite(t)) return {not_a_number, not_a_number};
  const double cells_per_radian = static_cast<double>(cells_) / two_pi;
  const double position = t * cells_per_radian;
  const double centre = std::floor(position + 0.5);
  const double offset = position - centre;
  const auto cell = static_cast<Index>(centre);
  // Most angles need no division.
  const Complex* terms = &taylor_[(cell >= 0 && cell < cells_ ? cell : wrap(cell, cells_)) * taylor_terms];
  return taylor_sum(terms, offset, cells_per_radian);
}

}  // namespace szego
