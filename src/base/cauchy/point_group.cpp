#include "base/cauchy/point_group.hpp"

#include "base/numerics/angles.hpp"

namespace szego {
namespace {

struct Numbered {
  Complex z;
  Index place;
};

void split_into_groups(std::span<Numbered> points, GroupedPoints& grouped) {
  Box box;
  for (const Numbered& point : points) box.include(point.z);
  if (points.size() > order) {
    const Complex axis = (box.high - box.low).real() >= (box.high - box.low).imag() ? 1 : imaginary_unit;
    const std::size_t half = (points.size() / 2 + order - 1) / order * order;
    std::nth_element(points.begin(), points.begin() + static_cast<Index>(half), points.end(),
                     [&](const Numbered& a, const Numbered& b) { return dot(a.z, axis) < dot(b.z, axis); });
    split_into_groups(points.first(half), grouped);
    return split_into_groups(points.subspan(half), grouped);
  }
  PointGroup& group = grouped.groups.emplace_back();
  group.disc = box.centre();
  AtNodes<Complex> offsets;
  for (std::size_t j = 0; j < order; ++j) {
    offsets[j] = points[std::min(j, points.size() - 1)].z;
    grouped.places.push_back(j < points.size() ? points[j].place : -1);
  }
  group.set_offsets(offsets);
}

}  // namespace

void PointGroup::set_offsets(std::span<const Complex> offsets) {
  radius = 0;
  for (std::size_t j = 0; j < order; ++j) {
    const Complex offset = offsets[std::min(j, offsets.size() - 1)];
    x[j] = offset.real();
    y[j] = offset.imag();
    radius = std::max(radius, modulus(offset - disc));
  }
}

GroupedPoints group_points(std::span<const Complex> points) {
  std::vector<Numbered> numbered;
  for (Index j = 0; j < std::ssize(points); ++j) {
    if (is_finite(points[j])) numbered.push_back({points[j], j});
  }
  GroupedPoints grouped;
  if (!numbered.empty()) split_into_groups(numbered, grouped);
  return grouped;
}

}  // namespace szego
