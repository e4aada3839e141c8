#include "base/numerics/reductions.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>

#include "base/numerics/simd.hpp"

namespace szego {
namespace {

SZEGO_VECTORISED std::pair<double, double> range_loop(const double* values, std::size_t count) {
  double least = infinity;
  double most = -infinity;
  std::uint64_t poison = 0;
#pragma omp simd reduction(min : least) reduction(max : most) reduction(| : poison)
  for (std::size_t j = 0; j < count; ++j) {
    const double value = values[j];
    least = value < least ? value : least;
    most = value > most ? value : most;
    poison |= std::bit_cast<std::uint64_t>(0 * value + 0.0);
  }
  return poison == 0 ? std::pair(least, most) : std::pair(-infinity, infinity);
}

SZEGO_VECTORISED double distance_loop(const double* x, const double* y, std::size_t count, Complex centre,
                                      double scale) {
  const double x0 = centre.real();
  const double y0 = centre.imag();
  double most = 0;
#pragma omp simd reduction(max : most)
  for (std::size_t j = 0; j < count; ++j) {
    const double dx = (x[j] - x0) * scale;
    const double dy = (y[j] - y0) * scale;
    const double value = dx * dx + dy * dy;
    most = value > most ? value : most;
  }
  return most;
}

}  // namespace

std::pair<double, double> range_of(std::span<const double> values) {
  return range_loop(values.data(), values.size());
}

double largest_modulus(std::span<const double> values) {
  const auto [least, most] = range_of(values);
  return std::max({0.0, -least, most});
}

double largest_squared_distance(std::span<const double> x, std::span<const double> y, Complex centre,
                                double scale) {
  return distance_loop(x.data(), y.data(), x.size(), centre, scale);
}

}  // namespace szego
