#pragma once

#include <algorithm>
#include <complex>
#include <span>
#include <vector>

#include "base/numerics/legendre.hpp"
#include "base/numerics/plane.hpp"

namespace szego {

/// Up to `order` points near each other, laid out for vector instructions. Unused places repeat a point.
struct alignas(64) PointGroup {
  /// From the centre.
  AtNodes<double> x{}, y{};
  ExtendedPoint centre{};
  /// The disc that holds the points, from the centre. Scattered points have the centre 0, which keeps their
  /// digits.
  Complex disc{};
  double radius = 0;
  /// Within the lesser of two groups' softening lengths, the kernel 1/d gives way to conj(d)/length². Near
  /// weights replace such terms, and would otherwise lose digits in taking them back out.
  double softening = infinity;

  [[nodiscard]] Complex offset(int j) const { return {x[j], y[j]}; }
  void set_offsets(std::span<const Complex> offsets);
  /// Point j less `origin`, to a rounding of that difference.
  [[nodiscard]] Complex seen_from(const ExtendedPoint& origin, int j) const {
    return (offset(j) + (centre.high - origin.high)) + (centre.low - origin.low);
  }
  [[nodiscard]] Box box(double reach) const {
    const Complex middle = centre.high + disc;
    return Box{middle, middle}.grown(reach + 2 * epsilon * modulus(middle));
  }
};

/// 1/d, softened.
inline Complex softened_inverse(Complex d, double softening) {
  return std::conj(d) / std::max(squared(d), softening * softening);
}

/// Scattered points in groups. Point j of group g is points[places[g·order + j]], or is unused if that is −1.
struct GroupedPoints {
  std::vector<PointGroup> groups;
  std::vector<Index> places;
};
/// Points that are not finite are left out.
GroupedPoints group_points(std::span<const Complex> points);

}  // namespace szego
