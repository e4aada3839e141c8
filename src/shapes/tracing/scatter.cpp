#include "shapes/tracing/scatter.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "base/numerics/periodic_fit.hpp"
#include "base/numerics/reductions.hpp"

namespace szego {
namespace {

constexpr Index most_numbers_read = 4096;
constexpr std::size_t fewest_for_noise = 24;
// The largest of random errors lies between these multiples of their root mean square. Regular teeth lie
// below, and a missed corner above.
constexpr double least_peak = 1.5;
constexpr double most_peak = 5.5;
// Neighbouring errors are hardly related, while a fit that rings or misses a feature errs in long runs.
constexpr double most_correlation = 0.45;
// Random errors are everywhere: at least this share of them exceeds a third of their root mean square.
constexpr double least_spread = 0.5;

int significant_digits(double number) {
  std::array<char, 32> text{};
  char* end = std::to_chars(text.begin(), text.end(), number, std::chars_format::scientific).ptr;
  return static_cast<int>(std::count_if(text.begin(), std::find(text.begin(), end, 'e'),
                                        [](char c) { return c >= '0' && c <= '9'; }));
}

}  // namespace

double last_digit_of(std::span<const double> numbers) {
  const double largest = largest_modulus(numbers);
  if (largest == 0) return 0;
  int digits = 1;
  for (const Index j : spread_indices(std::ssize(numbers), most_numbers_read))
    digits = std::max(digits, significant_digits(numbers[j]));
  return std::pow(10.0, std::ceil(std::log10(largest)) - digits);
}

bool looks_like_noise(std::span<const double> misfits) {
  const double peak = largest_modulus(misfits);
  if (misfits.size() < fewest_for_noise || !(peak > 0)) return false;
  const auto count = static_cast<double>(misfits.size());
  double square = 0;
  double product = 0;
  for (std::size_t j = 0; j < misfits.size(); ++j) {
    square += std::pow(misfits[j] / peak, 2) / count;
    product += misfits[j] / peak * (misfits[(j + 1) % misfits.size()] / peak) / count;
  }
  const double typical = peak * std::sqrt(square);
  const auto sizeable =
      std::ranges::count_if(misfits, [&](double misfit) { return std::abs(misfit) > typical / 3; });
  return peak > least_peak * typical && peak < most_peak * typical &&
         product<most_correlation * square&& static_cast<double>(sizeable)> least_spread * count;
}

}  // namespace szego
