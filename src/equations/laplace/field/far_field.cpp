#include "equations/laplace/field/far_field.hpp"

namespace szego {
namespace {

// The rounding inside a formula moves its cuts by less than this many roundings of a point.
constexpr double roundings_off_wall = 8;

}  // namespace

Value FarField::on_wall(const ExtendedPoint& z, Complex normal) const {
  if (!value_) return {0, 0};
  // The secant through two points just inside also makes up for what rounding took from z.
  const Complex step = -roundings_off_wall * epsilon * (modulus(z.high) + extent_) * normal;
  const Complex first = z.high + step;
  const Complex second = z.high + 2.0 * step;
  const Complex back = z - first;
  const Complex slope = derivative_(first);
  return {value_(first) + back * slope, slope + back / (second - first) * (derivative_(second) - slope)};
}

}  // namespace szego
