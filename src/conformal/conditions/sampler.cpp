#include "conformal/conditions/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "base/numerics/fft.hpp"
#include "base/numerics/reductions.hpp"

namespace szego {
namespace {

constexpr Index coarsest_grid = 512;
constexpr Index refinement = 8;
// Relative to the largest value, the most that a formula's rounding adds to a sample.
constexpr double most_noise_in_samples = 3e-14;
// Coefficients this many times the noise are signal.
constexpr double signal_over_noise = 8;
// A Fourier sum of larger values may overflow.
constexpr double largest_datum = 1e290;
constexpr Index long_spectrum = 2048;

/// Aliasing must stay below the truncation error even for data with a kink, but a large N cannot afford 8
/// times.
Index finest_grid(Index modes) { return std::max(coarsest_grid, std::min(8 * modes, 5 * modes / 2 + 16384)); }

Sampled sample_on(const Grid& grid, const ModeLayout& layout, int count, const RowFunctions& functions) {
  std::vector<Samples> samples;
  Sampled result{{}, std::vector<double>(count)};
  grid.comm().agree([&] {
    for (int f = 0; f < count; ++f) samples.push_back(grid.allocate());
    Buffer<double> angles(grid.row_length());
    Buffer<Complex> units(grid.row_length());
    std::vector<std::span<double>> rows(count);
    for (Index row = grid.rows().first; row < grid.rows().last; ++row) {
      grid.angles(row, angles, units);
      for (int f = 0; f < count; ++f) rows[f] = samples[f].row(row);
      functions(angles, units, rows);
      for (int f = 0; f < count; ++f)
        result.largest[f] = std::max(result.largest[f], largest_modulus(rows[f]));
    }
  });
  grid.comm().max_each(result.largest);
  for (Samples& values : samples)
    result.series.push_back(grid.analyse(std::move(values), layout, grid.size() / 2));
  return result;
}

/// The size beyond which a spectrum is negligible or is rounding noise, if it gets that far.
std::optional<Index> useful_size(const Series& series, double scale, double tolerance, double& aliasing) {
  const Index top = series.size();
  const double last = series.level({top - top / 8, top});
  aliasing = std::max(aliasing, last);
  if (tolerance > 0) {
    const Index size = series.size_above(tolerance * scale);
    return size <= top - top / 4 ? std::optional(size) : std::nullopt;
  }
  // Noise of size σ in n samples gives every coefficient σ/√n.
  const double noise_in_samples = last * std::sqrt(2 * static_cast<double>(top)) / scale;
  if (noise_in_samples > most_noise_in_samples) return std::nullopt;
  const double before = series.level({top / 2, top - top / 8});
  const bool negligible = before * std::sqrt(2 * static_cast<double>(top)) <= 4 * epsilon * scale;
  if (before > 2 * last && !negligible) return std::nullopt;
  return series.size_above(std::max(signal_over_noise * before, 0.1 * epsilon * scale));
}

}  // namespace

RowFunctions on_curve(const Domain& domain, Side side, Basis basis, CurveFunctions functions) {
  return [points = std::make_shared<BoundaryPoints>(domain, side), basis, functions = std::move(functions)](
             std::span<const double> angles, std::span<const Complex> units,
             std::span<const std::span<double>> values) {
    points->place(basis, angles, units);
    functions(*points, values);
  };
}

Sampled sample(const ModeLayout& layout, const Sampling& sampling, const RowFunctions& functions) {
  const Index finest = finest_grid(sampling.modes);
  for (Index size = coarsest_grid;; size *= refinement) {
    const bool last = sampling.on_finest_grid || size * std::min<Index>(size / 256, refinement) > finest;
    const Grid grid(layout.comm, last ? finest : size);
    const ModeLayout spread = ModeLayout::even(layout.comm, grid.size() / 2);
    Sampled result = sample_on(grid, spread, sampling.functions, functions);
    const double overall = *std::max_element(result.largest.begin(), result.largest.end());
    if (!(overall < largest_datum))
      throw InputError("the data are too large for double precision; scale them down");

    std::vector<std::optional<Index>> sizes;
    for (int f = 0; f < sampling.functions; ++f) {
      const double scale = sampling.shared_scale ? overall : result.largest[f];
      sizes.push_back(scale == 0 ? 0
                                 : useful_size(result.series[f], scale, sampling.tolerance, result.aliasing));
    }
    const bool died_out = std::all_of(sizes.begin(), sizes.end(), [](auto kept) { return kept.has_value(); });
    if (!died_out && !last) continue;

    result.coarse = !last;
    result.resolved = died_out;
    for (int f = 0; f < sampling.functions; ++f) {
      Series& series = result.series[f];
      // On a long spectrum, many modes that are each below rounding can add up to more than it.
      const bool keep_tail = sampling.tolerance == 0 && sizes[f].value_or(0) > long_spectrum;
      const Index useful = sizes[f].value_or(series.size());
      result.resolved = result.resolved && useful <= sampling.modes;
      series.truncate(std::min(sampling.modes, keep_tail ? useful + useful / 2 : useful));
      series = series.redistributed(layout);
    }
    return result;
  }
}

void taper(Series& series, Index size) {
  series.truncate(size);
  for (Index k = series.range().first; k < series.range().last; ++k) {
    series[k] *= std::exp(-std::pow(4 * static_cast<double>(k) / static_cast<double>(size), 2));
  }
}

}  // namespace szego
