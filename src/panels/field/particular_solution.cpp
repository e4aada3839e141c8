#include "panels/field/particular_solution.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <optional>
#include <utility>

#include "numerics/dense.hpp"

namespace szego {
namespace {

constexpr std::array mode_counts{16, 20, 24, 32, 48, 64, 96, 128};
constexpr Index most_modes = mode_counts.back();
// On −1 ≤ x ≤ 1 the waves are exp(i(j + ½)·this·x). None is constant, so each has a particular solution.
constexpr double wave_step = pi / 2;
constexpr Index points_per_mode = 4;
// Products of singular values below this share of the largest are rounding, and so is a misfit below the
// second.
constexpr double least_singular_value = 4 * epsilon;
constexpr double resolved_misfit = 100 * epsilon;

/// Coefficients of the products of cosines and sines, which come in pairs, and the largest misfit.
std::pair<DenseMatrix, double> fit_waves(const DenseMatrix& values, std::span<const double> places,
                                         Index modes) {
  DenseMatrix basis(std::ssize(places), 2 * modes);
  for (Index i = 0; i < basis.rows(); ++i) {
    for (Index j = 0; j < modes; ++j) {
      const Complex wave = std::polar(1.0, (static_cast<double>(j) + 0.5) * wave_step * places[i]);
      basis(i, 2 * j) = wave.real();
      basis(i, 2 * j + 1) = wave.imag();
    }
  }
  const auto [left, sizes, right_transposed] = singular_value_decomposition(basis);
  DenseMatrix core = transposed(left) * values * left;
  for (Index i = 0; i < core.rows(); ++i) {
    for (Index j = 0; j < core.columns(); ++j)
      core(i, j) = sizes[i] * sizes[j] > least_singular_value * sizes[0] * sizes[0]
                       ? core(i, j) / (sizes[i] * sizes[j])
                       : 0;
  }
  DenseMatrix coefficients = transposed(right_transposed) * core * right_transposed;
  const DenseMatrix fitted = basis * coefficients * transposed(basis);
  double misfit = 0;
  for (Index i = 0; i < values.rows(); ++i) {
    for (Index j = 0; j < values.columns(); ++j)
      misfit = std::max(misfit, std::abs(fitted(i, j) - values(i, j)));
  }
  return {std::move(coefficients), misfit};
}

FittedSource fit_with(Index modes, const SourceValues& source, const Medium& medium, const Box& box) {
  const Index count = points_per_mode * modes;
  const Complex half = (box.high - box.low) / 2.0;
  std::vector<double> places(count);
  for (Index i = 0; i < count; ++i)
    places[i] = std::cos(pi * (static_cast<double>(i) + 0.5) / static_cast<double>(count));
  std::vector<Complex> points;
  for (const double y : places) {
    for (const double x : places) points.push_back(box.centre() + Complex(x * half.real(), y * half.imag()));
  }
  DenseMatrix values(count, count);
  const std::span all(values.data(), points.size());
  source(points, all);
  const auto [c, misfit] = fit_waves(values, places, modes);
  ParticularSolution solution{.centre = box.centre(),
                              .wavenumbers = {wave_step / half.real(), wave_step / half.imag()}};
  for (Index j = 0; j < modes; ++j) {
    for (Index k = -modes; k < modes; ++k) {
      const Index pair = k < 0 ? -1 - k : k;
      const Complex of_cosine(c(2 * j, 2 * pair), -c(2 * j + 1, 2 * pair));
      const Complex of_sine(c(2 * j, 2 * pair + 1), -c(2 * j + 1, 2 * pair + 1));
      const Complex wave((static_cast<double>(j) + 0.5) * solution.wavenumbers.real(),
                         (static_cast<double>(k) + 0.5) * solution.wavenumbers.imag());
      solution.waves.push_back((of_cosine + (k < 0 ? 1.0 : -1.0) * times_i(of_sine)) /
                               (2 * dot(wave, medium.current(wave))));
    }
  }
  return {std::move(solution), std::abs(std::ranges::max(all, {}, [](double q) { return std::abs(q); })),
          misfit};
}

/// Σ c·e and Σ c·e·k.
SZEGO_VECTORISED std::pair<Complex, Complex> wave_sums(const Complex* c, const double* re, const double* im,
                                                       Index count) {
  double a = 0;
  double b = 0;
  double ka = 0;
  double kb = 0;
  const auto* parts = reinterpret_cast<const double*>(c);
#pragma omp simd reduction(+ : a, b, ka, kb)
  for (int k = 0; k < static_cast<int>(count); ++k) {
    const double x = parts[2 * k] * re[k] - parts[2 * k + 1] * im[k];
    const double y = parts[2 * k] * im[k] + parts[2 * k + 1] * re[k];
    const double number = k + 0.5 - static_cast<double>(count) / 2;
    a += x;
    b += y;
    ka += number * x;
    kb += number * y;
  }
  return {{a, b}, {ka, kb}};
}

}  // namespace

ParticularSolution ParticularSolution::of_constant(double source, const Medium& medium, Complex centre,
                                                   Complex thin_axis) {
  return {
      .centre = centre, .axis = thin_axis, .curvature = -source / dot(thin_axis, medium.current(thin_axis))};
}

Index ParticularSolution::modes() const {
  return std::lround(std::sqrt(static_cast<double>(waves.size()) / 2));
}

ParticularSolution::Local ParticularSolution::of_source(Complex z) const {
  const double depth = dot(axis, z - centre);
  Local sum{curvature * depth * depth / 2, curvature * depth * axis};
  if (waves.empty()) return sum;
  const Index m = modes();
  if (m > most_modes || 2 * m * m != std::ssize(waves)) throw Error("the waves of a source are damaged");
  const Complex phases((z - centre).real() * wavenumbers.real(), (z - centre).imag() * wavenumbers.imag());
  std::array<double, 2 * most_modes>
      re;  // NOLINT(cppcoreguidelines-pro-type-member-init): set as far as it is used
  std::array<double, 2 * most_modes> im;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  Complex wave = std::polar(1.0, phases.imag() / 2);
  const Complex step_in_y = std::polar(1.0, phases.imag());
  for (Index k = 0; k < m; ++k, wave = times(wave, step_in_y)) {
    re[m + k] = re[m - 1 - k] = wave.real();
    im[m + k] = wave.imag();
    im[m - 1 - k] = -wave.imag();
  }
  wave = std::polar(1.0, phases.real() / 2);
  const Complex step_in_x = std::polar(1.0, phases.real());
  for (Index j = 0; j < m; ++j, wave = times(wave, step_in_x)) {
    const auto [plain, weighted] = wave_sums(&waves[2 * m * j], re.data(), im.data(), 2 * m);
    const Complex term = times(wave, plain);
    sum.u += term.real();
    sum.gradient -= Complex((static_cast<double>(j) + 0.5) * wavenumbers.real() * term.imag(),
                            wavenumbers.imag() * times(wave, weighted).imag());
  }
  return sum;
}

ParticularSolution::Local ParticularSolution::at(Complex z) const {
  const Local part = has_source() ? of_source(z) : Local{};
  return {part.u + offset + dot(slope, z), part.gradient + slope};
}

FittedSource fit_source(const SourceValues& source, const Medium& medium, const Box& box) {
  std::optional<FittedSource> best;
  for (const Index modes : mode_counts) {
    FittedSource fit = fit_with(modes, source, medium, box);
    // A finer grid may have found a peak that the coarser ones missed.
    const bool has_stalled =
        best && fit.misfit > best->misfit / 2 && best->misfit < 100 * resolved_misfit * best->size;
    if (has_stalled && fit.misfit < 1000 * resolved_misfit * fit.size) break;
    best = std::move(fit);
    if (best->size > 0 && best->misfit <= resolved_misfit * best->size) break;
  }
  return std::move(*best);
}

}  // namespace szego
