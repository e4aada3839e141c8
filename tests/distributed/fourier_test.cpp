#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

#include "base/parallel/multiplier.hpp"
#include "support/problems.hpp"

namespace szego::test {
namespace {

Complex scattered_mode(Index k, double seed) {
  const auto x = static_cast<double>(std::abs(k));
  return {std::sin(seed + x * x), k == 0 ? 0 : (k > 0 ? 1 : -1) * std::cos(seed * x)};
}

Series scattered_series(const ModeLayout& layout, Index size, double seed) {
  Series series(layout, size);
  for (Index k = series.range().first; k < series.range().last; ++k) series[k] = scattered_mode(k, seed);
  return series;
}

TEST(Grid, AnalysesAndSynthesisesAPoissonKernel) {
  // 1 + 2 Re Σ (a e^{iθ})ᵏ in closed form.
  const Complex a = std::polar(0.8, 0.3);
  const auto kernel = [&](Complex unit) { return ((1.0 + a * unit) / (1.0 - a * unit)).real(); };
  for (const Index size : {384, 640, 40000}) {
    const Grid grid(Comm::world(), size, 0.38);
    Samples samples = grid.allocate();
    std::vector<double> angles(grid.row_length());
    std::vector<Complex> units(grid.row_length());
    for (Index row = grid.rows().first; row < grid.rows().last; ++row) {
      grid.angles(row, angles, units);
      std::transform(units.begin(), units.end(), samples.row(row).begin(), kernel);
    }
    const Series series =
        grid.analyse(std::move(samples), ModeLayout::even(Comm::world(), size / 2), size / 2);
    double worst = 0;
    for (Index k = series.range().first; k < series.range().last; ++k)
      worst = worse(worst, std::abs(series[k] - std::pow(a, k)));
    EXPECT_LT(worst, 2e-15);
    Samples back = grid.synthesise(series);
    for (Index row = grid.rows().first; row < grid.rows().last; ++row) {
      grid.angles(row, angles, units);
      for (std::size_t j = 0; j < units.size(); ++j)
        worst = worse(worst, std::abs(back.row(row)[j] - kernel(std::polar(1.0, angles[j]))));
    }
    EXPECT_LT(worst, 1e-13);
  }
}

TEST(Multiplier, EveryMethodMatchesTheDirectConvolution) {
  using Method = Multiplier::Method;
  for (const auto& [size, band] :
       std::vector<std::pair<Index, Index>>{{1, 0}, {2, 9}, {700, 3}, {3000, 40}, {300, 900}}) {
    const ModeLayout layout = ModeLayout::even(Comm::world(), size);
    for (const Method method : {Method::overlap_save, Method::distributed_fft}) {
      const Multiplier multiplier(layout, 1, 1, {scattered_series(layout, band + 1, 1)}, size + band, method);
      const Series product = multiplier.apply(std::array{scattered_series(layout, size, 2)}, size + band)[0];
      EXPECT_EQ(product.size(), size + band);
      double worst = 0;
      for (Index k = product.range().first; k < product.range().last; ++k) {
        Complex sum = 0;
        for (Index j = std::max(-band, k - size + 1); j <= band && k - j > -size; ++j)
          sum += scattered_mode(j, 1) * scattered_mode(k - j, 2);
        worst = worse(worst, std::abs(product[k] - sum));
      }
      EXPECT_LT(worst, 1e-12) << size << " " << band;
    }
  }
}

TEST(Comm, AnErrorOnTheLastRankReachesAll) {
  const Comm world = Comm::world();
  const auto work = [&] {
    if (world.rank() + 1 == world.size()) throw InputError("outer.data", "only here");
  };
  EXPECT_EQ(error_of([&] { world.agree(work); }), "outer.data: only here");
}

}  // namespace
}  // namespace szego::test
