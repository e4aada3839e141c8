#include "panels/field/particular_solution.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <optional>
#include <utility>

#include "numerics/dense.hpp"
#include "numerics/reductions.hpp"

namespace szego {
namespace {

constexpr std::array mode_counts{16, 20, 24, 32, 48, 64, 96, 128};
// On −1 ≤ x ≤ 1 the waves are exp(i(j + ½)·this·x). None is constant, so each has a particular solution.
constexpr double wave_step = pi / 2;
constexpr Index points_per_mode = 4;
// Products of singular values below this share of the largest are rounding, and so is a misfit below the
// second.
constexpr double least_singular_value = 4 * epsilon;
constexpr double resolved_misfit = 100 * epsilon;

/// A source on the square grid of some places between −1 and 1.
struct SourceGrid {
  std::vector<double> places;
  DenseMatrix values;
  double size;

  SourceGrid(const SourceValues& source, const Box& box, Index count) : places(count), values(count, count) {
    for (Index i = 0; i < count; ++i)
      places[i] = std::cos(pi * (static_cast<double>(i) + 0.5) / static_cast<double>(count));
    const Complex half = (box.high - box.low) / 2.0;
    std::vector<Complex> points;
    for (const double y : places) {
      for (const double x : places)
        points.push_back(box.centre() + Complex(x * half.real(), y * half.imag()));
    }
    source(points, {values.data(), points.size()});
    size = largest_modulus({values.data(), points.size()});
  }

  /// Cosines and sines, in pairs.
  [[nodiscard]] DenseMatrix basis(Index modes) const {
    DenseMatrix waves(std::ssize(places), 2 * modes);
    for (Index i = 0; i < waves.rows(); ++i) {
      for (Index j = 0; j < modes; ++j) {
        const Complex wave = std::polar(1.0, (static_cast<double>(j) + 0.5) * wave_step * places[i]);
        waves(i, 2 * j) = wave.real();
        waves(i, 2 * j + 1) = wave.imag();
      }
    }
    return waves;
  }

  /// The coefficients of the products of the basis, by least squares.
  [[nodiscard]] DenseMatrix fit(Index modes) const {
    const auto [left, sizes, right_transposed] = singular_value_decomposition(basis(modes));
    DenseMatrix core = transposed(left) * values * left;
    for (Index i = 0; i < core.rows(); ++i) {
      for (Index j = 0; j < core.columns(); ++j)
        core(i, j) = sizes[i] * sizes[j] > least_singular_value * sizes[0] * sizes[0]
                         ? core(i, j) / (sizes[i] * sizes[j])
                         : 0;
    }
    return transposed(right_transposed) * core * right_transposed;
  }

  [[nodiscard]] double misfit(const DenseMatrix& coefficients) const {
    const DenseMatrix waves = basis(coefficients.rows() / 2);
    const DenseMatrix fitted = waves * coefficients * transposed(waves);
    double largest = 0;
    for (Index k = 0; k < values.rows() * values.columns(); ++k)
      largest = std::max(largest, std::abs(fitted.data()[k] - values.data()[k]));
    return largest;
  }
};

FittedSource fit_with(Index modes, const SourceValues& source, const Medium& medium, const Box& box,
                      const SourceGrid& fine) {
  const SourceGrid grid(source, box, points_per_mode * modes);
  const DenseMatrix c = grid.fit(modes);
  const Complex half = (box.high - box.low) / 2.0;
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
  return {std::move(solution), std::max(grid.size, fine.size), std::max(grid.misfit(c), fine.misfit(c))};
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

/// The waves summed over k at one height, with and without the factor k.
class Height {
 public:
  Height(const ParticularSolution& solution, double y) : solution_(solution), sums_(solution.modes()) {
    const Index m = std::ssize(sums_);
    if (2 * m * m != std::ssize(solution.waves)) throw Error("the waves of a source are damaged");
    if (m == 0) return;
    const double phase = (y - solution.centre.imag()) * solution.wavenumbers.imag();
    std::vector<double> re(2 * m);
    std::vector<double> im(2 * m);
    Complex wave = std::polar(1.0, phase / 2);
    const Complex step = std::polar(1.0, phase);
    for (Index k = 0; k < m; ++k, wave = times(wave, step)) {
      re[m + k] = re[m - 1 - k] = wave.real();
      im[m + k] = wave.imag();
      im[m - 1 - k] = -wave.imag();
    }
    for (Index j = 0; j < m; ++j)
      sums_[j] = wave_sums(&solution.waves[2 * m * j], re.data(), im.data(), 2 * m);
  }

  /// With the parabola.
  [[nodiscard]] ParticularSolution::Local at(Complex z) const {
    const double depth = dot(solution_.axis, z - solution_.centre);
    ParticularSolution::Local sum{solution_.curvature * depth * depth / 2,
                                  solution_.curvature * depth * solution_.axis};
    if (sums_.empty()) return sum;
    const double phase = (z - solution_.centre).real() * solution_.wavenumbers.real();
    Complex wave = std::polar(1.0, phase / 2);
    const Complex step = std::polar(1.0, phase);
    for (std::size_t j = 0; j < sums_.size(); ++j, wave = times(wave, step)) {
      const Complex term = times(wave, sums_[j].first);
      sum.u += term.real();
      sum.gradient -= Complex((static_cast<double>(j) + 0.5) * solution_.wavenumbers.real() * term.imag(),
                              solution_.wavenumbers.imag() * times(wave, sums_[j].second).imag());
    }
    return sum;
  }

 private:
  const ParticularSolution& solution_;
  std::vector<std::pair<Complex, Complex>> sums_;
};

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
  return Height(*this, z.imag()).at(z);
}

std::vector<ParticularSolution::Local> ParticularSolution::at_height(double y,
                                                                     std::span<const double> x) const {
  const Height height(*this, y);
  std::vector<Local> values;
  for (const double place : x) {
    const auto [u, gradient] = height.at({place, y});
    values.push_back({u + offset + dot(slope, {place, y}), gradient + slope});
  }
  return values;
}

ParticularSolution::Local ParticularSolution::at(Complex z) const {
  const Local part = has_source() ? of_source(z) : Local{};
  return {part.u + offset + dot(slope, z), part.gradient + slope};
}

FittedSource fit_source(const SourceValues& source, const Medium& medium, const Box& box, Index looks) {
  const SourceGrid fine(source, box, looks);
  std::optional<FittedSource> best;
  for (const Index modes : mode_counts) {
    FittedSource fit = fit_with(modes, source, medium, box, fine);
    const bool has_stalled =
        best && fit.misfit > best->misfit / 2 && best->misfit < 100 * resolved_misfit * best->size;
    if (has_stalled && fit.misfit < 1000 * resolved_misfit * fit.size) break;
    best = std::move(fit);
    if (best->misfit <= resolved_misfit * best->size) break;
  }
  return std::move(*best);
}

}  // namespace szego
