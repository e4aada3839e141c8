#include "base/cauchy/single_precision.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>

namespace szego {
namespace {

// In radii of the sources. It keeps the inverse squares finite.
constexpr double least_distance = 1e-6;
// Nor may a distance itself overflow, as from a corner's last panel to a horizon. So far off, the inverse is
// 0.
constexpr double greatest_distance = 1e30;
// Smaller charges would only make slow subnormal products.
constexpr double least_charge = 1e-10;

SZEGO_VECTORISED void convert(const PointGroup& group, const GroupValues& charges, SingleSources& single) {
  double largest = std::numeric_limits<double>::min();
#pragma omp simd reduction(max : largest)
  for (int j = 0; j < order; ++j) {
    const double size = std::abs(charges.re[j]) + std::abs(charges.im[j]);
    largest = size > largest ? size : largest;
  }
  const double per_charge = 1 / largest;
  const double per_length = 1 / group.radius;
#pragma omp simd
  for (int j = 0; j < order; ++j) {
    single.x[j] = static_cast<float>(group.x[j] * per_length);
    single.y[j] = static_cast<float>(group.y[j] * per_length);
    single.re[j] = static_cast<float>(charges.re[j] * per_charge + least_charge);
    single.im[j] = static_cast<float>(charges.im[j] * per_charge + least_charge);
  }
  single.factor = largest * per_length;
}

/// For targets at x + iy. The loads share each division.
template <int loads>
[[gnu::always_inline]] inline void sum_singles(const SingleSources* singles, const AtNodes<float>& x,
                                               const AtNodes<float>& y, float floor, GroupValues* sums) {
  alignas(64) std::array<AtNodes<float>, loads> re{};
  alignas(64) std::array<AtNodes<float>, loads> im{};
  for (int j = 0; j < order; ++j) {
#pragma omp simd
    for (int i = 0; i < order; ++i) {
      const float dx = singles->x[j] - x[i];
      const float dy = singles->y[j] - y[i];
      const float square = dx * dx + dy * dy;
      const float inverse = 1 / (square > floor ? square : floor);
      for (int load = 0; load < loads; ++load) {
        re[load][i] += singles[load].re[j] * (dx * inverse) + singles[load].im[j] * (dy * inverse);
        im[load][i] += singles[load].im[j] * (dx * inverse) - singles[load].re[j] * (dy * inverse);
      }
    }
  }
  for (int load = 0; load < loads; ++load) {
#pragma omp simd
    for (int i = 0; i < order; ++i) {
      sums[load].re[i] += singles[load].factor * re[load][i];
      sums[load].im[i] += singles[load].factor * im[load][i];
    }
  }
}

}  // namespace

void SingleSources::set(const PointGroup& group, const GroupValues& charges) {
  convert(group, charges, *this);
}

SZEGO_VECTORISED void add_roughly(const PointGroup& sources, std::span<const SingleSources> singles,
                                  const PointGroup& targets, std::span<GroupValues> sums) {
  const Complex shift = targets.centre - sources.centre;
  const double per_length = 1 / sources.radius;
  const double softening =
      std::max(std::min(sources.softening, targets.softening) * per_length, least_distance);
  const auto floor = static_cast<float>(softening * softening);
  const auto in_radii = [&](double length) {
    const double radii = length * per_length;
    const double below = radii < greatest_distance ? radii : greatest_distance;
    return static_cast<float>(below > -greatest_distance ? below : -greatest_distance);
  };
  alignas(64) AtNodes<float> x;
  alignas(64) AtNodes<float> y;
#pragma omp simd
  for (int i = 0; i < order; ++i) {
    x[i] = in_radii(targets.x[i] + shift.real());
    y[i] = in_radii(targets.y[i] + shift.imag());
  }
  std::size_t load = 0;
  for (; load + 2 <= sums.size(); load += 2) sum_singles<2>(&singles[load], x, y, floor, &sums[load]);
  if (load < sums.size()) sum_singles<1>(&singles[load], x, y, floor, &sums[load]);
}

}  // namespace szego
