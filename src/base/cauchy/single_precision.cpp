#include "base/cauchy/single_precision.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace szego {
namespace {

// In radii of the sources. It keeps the inverse squares finite.
constexpr double least_distance = 1e-6;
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

}  // namespace

void SingleSources::set(const PointGroup& group, const GroupValues& charges) {
  convert(group, charges, *this);
}

SZEGO_VECTORISED void add_roughly(const PointGroup& sources, const SingleSources& single,
                                  const PointGroup& targets, GroupValues& sums) {
  const Complex shift = targets.centre - sources.centre;
  const double per_length = 1 / sources.radius;
  const double softening =
      std::max(std::min(sources.softening, targets.softening) * per_length, least_distance);
  const auto floor = static_cast<float>(softening * softening);
  alignas(64) AtNodes<float> x;
  alignas(64) AtNodes<float> y;
  alignas(64) AtNodes<float> re{};
  alignas(64) AtNodes<float> im{};
#pragma omp simd
  for (int i = 0; i < order; ++i) {
    x[i] = static_cast<float>((targets.x[i] + shift.real()) * per_length);
    y[i] = static_cast<float>((targets.y[i] + shift.imag()) * per_length);
  }
  for (int j = 0; j < order; ++j) {
#pragma omp simd
    for (int i = 0; i < order; ++i) {
      const float dx = single.x[j] - x[i];
      const float dy = single.y[j] - y[i];
      const float square = dx * dx + dy * dy;
      const float inverse = 1 / (square > floor ? square : floor);
      re[i] += (single.re[j] * dx + single.im[j] * dy) * inverse;
      im[i] += (single.im[j] * dx - single.re[j] * dy) * inverse;
    }
  }
#pragma omp simd
  for (int i = 0; i < order; ++i) {
    sums.re[i] += single.factor * re[i];
    sums.im[i] += single.factor * im[i];
  }
}

}  // namespace szego
