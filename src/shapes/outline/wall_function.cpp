#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "base/numerics/angles.hpp"
#include "base/text/strings.hpp"
#include "szego/general.hpp"

namespace szego {
namespace {

// An imaginary part this small, next to the real parts, is rounding in a formula such as z + 1/z.
constexpr double rounding_in_imaginary_part = 1e-11;

std::string describe(const WallPoint& point) {
  return fmt::format("t = {}, z = {}", brief(point.t), brief(point.z));
}

}  // namespace

void WallFunction::values(std::span<const WallPoint> points, const std::string& key,
                          std::span<Complex> out) const {
  if (!block_) throw InputError(key, "missing");
  block_(points, out);
  const auto bad = std::find_if_not(out.begin(), out.end(), is_finite);
  if (bad == out.end()) return;
  throw InputError(key,
                   fmt::format("the value is not finite at {}; is there a pole on the curve, or a comparison "
                               "of complex numbers?",
                               describe(points[bad - out.begin()])));
}

void WallFunction::real_values(std::span<const WallPoint> points, const std::string& key,
                               std::span<double> out, double size) const {
  std::vector<Complex> all(out.size());
  values(points, key, all);
  double real = 0;
  std::size_t worst = 0;
  for (std::size_t j = 0; j < out.size(); ++j) {
    out[j] = all[j].real();
    real = std::max(real, std::abs(out[j]));
    if (std::abs(all[j].imag()) > std::abs(all[worst].imag())) worst = j;
  }
  if (out.empty() || std::abs(all[worst].imag()) <= rounding_in_imaginary_part * std::max(real, size)) return;
  throw InputError(key, fmt::format("the value is not real: it is {} at {}; take re(...) or im(...)",
                                    brief(all[worst]), describe(points[worst])));
}

}  // namespace szego
