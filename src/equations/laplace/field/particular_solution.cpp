#include "equations/laplace/field/particular_solution.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <optional>
#include <utility>

#include "base/numerics/dense.hpp"
#include "base/numerics/reductions.hpp"

namespace szego {
namespace {

constexpr std::array mode_counts{16, 20, 24, 32, 48, 64, 96, 128, 192, 256};
// Beyond this many modes, the fit goes on only if the last step gained this factor.
constexpr Index cheap_modes = 128;
constexpr double gain_worth_more_modes = 10;
// A grid integrates a misfit against sines with this many of its points to each half wave.
constexpr Index points_per_sine = 8;
// On −1 ≤ x ≤ 1 the waves are exp(i(j + ½)·this·x). None is constant, so each has a particular solution.
constexpr double wave_step = pi / 2;
constexpr Index points_per_mode = 4;
// Products of singular values below this share of the largest are rounding, and so is a misfit below the
// second.
constexpr double least_singular_value = 4 * epsilon;
constexpr double resolved_misfit = 100 * epsilon;

/// Chebyshev's points along one side of a box.
struct GridLine {
  /// The coordinates, and where rounding has left them between −1 and 1.
  std::vector<double> coordinates, places;

  GridLine(double middle, double half, Index count) {
    for (Index i = 0; i < count; ++i) {
      const double place = std::cos(pi * (static_cast<double>(i) + 0.5) / static_cast<double>(count));
      places.push_back((coordinates.emplace_back(middle + half * place) - middle) / half);
    }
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

  /// The weights that give the coefficients of a sine series.
  [[nodiscard]] DenseMatrix sine_weights() const {
    DenseMatrix weights(std::ssize(places), std::ssize(places) / points_per_sine);
    for (Index i = 0; i < weights.rows(); ++i) {
      const double width =
          pi * std::sqrt(std::max(0.0, 1 - places[i] * places[i])) / static_cast<double>(places.size());
      for (Index j = 0; j < weights.columns(); ++j)
        weights(i, j) = width * std::sin(static_cast<double>(j + 1) * pi * (places[i] + 1) / 2);
    }
    return weights;
  }
};

double largest_entry(const DenseMatrix& matrix) {
  return largest_modulus(std::span(matrix.data(), matrix.rows() * matrix.columns()));
}

/// A source on a grid over a box.
struct SourceGrid {
  Complex half;
  GridLine x, y;
  DenseMatrix values;
  double size;

  SourceGrid(const SourceValues& source, const Box& box, Index count)
      : half((box.high - box.low) / 2.0),
        x(box.centre().real(), half.real(), count),
        y(box.centre().imag(), half.imag(), count),
        values(count, count) {
    std::vector<Complex> points;
    for (const double height : y.coordinates) {
      for (const double across : x.coordinates) points.emplace_back(across, height);
    }
    source(points, {values.data(), points.size()});
    size = largest_entry(values);
  }

  [[nodiscard]] Complex peak() const {
    const std::span all(values.data(), values.rows() * values.columns());
    const Index k =
        std::ranges::max_element(all, {}, [](double value) { return std::abs(value); }) - all.begin();
    return {x.coordinates[k % values.rows()], y.coordinates[k / values.rows()]};
  }

  /// The coefficients of the products of the two bases, by least squares.
  [[nodiscard]] DenseMatrix fit(Index modes) const {
    const auto of_x = singular_value_decomposition(x.basis(modes));
    const auto of_y = singular_value_decomposition(y.basis(modes));
    const auto& [left_x, sizes_x, right_x] = of_x;
    const auto& [left_y, sizes_y, right_y] = of_y;
    DenseMatrix core = transposed(left_x) * values * left_y;
    for (Index i = 0; i < core.rows(); ++i) {
      for (Index j = 0; j < core.columns(); ++j) {
        const double product = sizes_x[i] * sizes_y[j];
        core(i, j) = product > least_singular_value * sizes_x[0] * sizes_y[0] ? core(i, j) / product : 0;
      }
    }
    return transposed(right_x) * core * right_y;
  }

  [[nodiscard]] DenseMatrix misfit(const DenseMatrix& coefficients) const {
    const Index modes = coefficients.rows() / 2;
    DenseMatrix rest = x.basis(modes) * coefficients * transposed(y.basis(modes));
    for (Index k = 0; k < values.rows() * values.columns(); ++k) rest.data()[k] -= values.data()[k];
    return rest;
  }

  /// A bound on the u that a misfit makes in the box at σ = 1, by its sine series. A misfit is mostly short
  /// waves, which do little.
  [[nodiscard]] double effect_of(const DenseMatrix& rest) const {
    const DenseMatrix series = transposed(x.sine_weights()) * rest * y.sine_weights();
    const auto symbol = [&](Index j, Index k) {
      return squared(pi / 2 *
                     Complex(static_cast<double>(j) / half.real(), static_cast<double>(k) / half.imag()));
    };
    double sum = 2 * largest_entry(rest) / std::min(symbol(series.rows(), 1), symbol(1, series.columns()));
    for (Index j = 0; j < series.rows(); ++j) {
      for (Index k = 0; k < series.columns(); ++k) sum += std::abs(series(j, k)) / symbol(j + 1, k + 1);
    }
    return sum;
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
  const DenseMatrix on_grid = grid.misfit(c);
  const DenseMatrix between = fine.misfit(c);
  // The walls' data change by as much again as u does.
  const double error = 2 * std::max(grid.effect_of(on_grid), fine.effect_of(between)) /
                       std::min(medium.given().along, medium.given().across);
  const double peak = std::abs(solution.of_source(fine.peak()).u);
  return {std::move(solution), std::max(grid.size, fine.size),
          std::max(largest_entry(on_grid), largest_entry(between)), error, peak};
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

/// The waves summed over k at one height, with and without the factor k. All is measured from the centre.
class Height {
 public:
  Height(const ParticularSolution& solution, double y) : solution_(solution), sums_(solution.modes()) {
    const Index m = std::ssize(sums_);
    if (2 * m * m != std::ssize(solution.waves)) throw Error("the waves of a source are damaged");
    if (m == 0) return;
    const double phase = y * solution.wavenumbers.imag();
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
  [[nodiscard]] ParticularSolution::Local at(Complex arm) const {
    const double depth = dot(solution_.axis, arm);
    ParticularSolution::Local sum{solution_.curvature * depth * depth / 2,
                                  solution_.curvature * depth * solution_.axis};
    if (sums_.empty()) return sum;
    const double phase = arm.real() * solution_.wavenumbers.real();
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

ParticularSolution::Local ParticularSolution::of_source(const ExtendedPoint& z) const {
  const Complex arm = z - centre;
  return Height(*this, arm.imag()).at(arm);
}

std::vector<ParticularSolution::Local> ParticularSolution::at_height(double y,
                                                                     std::span<const double> x) const {
  const Height height(*this, y);
  std::vector<Local> values;
  values.reserve(x.size());
  for (const double place : x) values.push_back(height.at({place, y}));
  return values;
}

ParticularSolution::Local ParticularSolution::at(const ExtendedPoint& z) const {
  const Local part = has_source() ? of_source(z) : Local{};
  return {part.u + offset + dot(slope, z.high), part.gradient + slope};
}

FittedSource fit_source(const SourceValues& source, const Medium& medium, const Box& box, Index looks,
                        const std::function<void()>& between_fits) {
  const SourceGrid fine(source, box, looks);
  std::optional<FittedSource> best;
  for (const Index modes : mode_counts) {
    between_fits();
    FittedSource fit = fit_with(modes, source, medium, box, fine);
    const bool has_stalled =
        best && fit.misfit > best->misfit / 2 && best->misfit < 100 * resolved_misfit * best->size;
    if (has_stalled && fit.misfit < 1000 * resolved_misfit * fit.size) break;
    const bool is_slow = modes >= cheap_modes && fit.misfit * gain_worth_more_modes > best->misfit;
    best = std::move(fit);
    if (is_slow || best->misfit <= resolved_misfit * best->size) break;
  }
  return std::move(*best);
}

}  // namespace szego
