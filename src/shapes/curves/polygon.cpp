#include "shapes/curves/polygon.hpp"

#include <algorithm>
#include <cmath>

#include "base/numerics/plane.hpp"

namespace szego {
namespace {

constexpr Index edges_per_leaf = 4;

Complex lower(Complex a, Complex b) { return {std::min(a.real(), b.real()), std::min(a.imag(), b.imag())}; }
Complex upper(Complex a, Complex b) { return {std::max(a.real(), b.real()), std::max(a.imag(), b.imag())}; }

}  // namespace

Polygon::Polygon(std::span<const Complex> vertices) : vertices_(vertices.begin(), vertices.end()) {
  build(0, std::ssize(vertices_));
  extent_ = std::abs(boxes_[0].high - boxes_[0].low);
}

Index Polygon::build(Index first, Index last) {
  const Index index = std::ssize(boxes_);
  Box box{vertex(first), vertex(first), first, last};
  boxes_.push_back(box);
  if (last - first > edges_per_leaf) {
    box.left = build(first, (first + last) / 2);
    box.right = build((first + last) / 2, last);
    box.low = lower(boxes_[box.left].low, boxes_[box.right].low);
    box.high = upper(boxes_[box.left].high, boxes_[box.right].high);
  } else {
    for (Index i = first + 1; i <= last; ++i) {
      box.low = lower(box.low, vertex(i));
      box.high = upper(box.high, vertex(i));
    }
  }
  boxes_[index] = box;
  return index;
}

double Polygon::relative_area() const {
  double twice = 0;
  for (Index i = 1; i + 1 < std::ssize(vertices_); ++i) {
    twice += cross((vertices_[i] - vertices_[0]) / extent_, (vertices_[i + 1] - vertices_[0]) / extent_);
  }
  return twice / 2;
}

bool Polygon::encloses(Complex z) const {
  bool inside = false;
  for (Index i = 0; i < std::ssize(vertices_); ++i) {
    const Complex a = (vertex(i) - z) / extent_;
    const Complex b = (vertex(i + 1) - z) / extent_;
    if ((a.imag() > 0) != (b.imag() > 0) && (cross(a, b) > 0) == (b.imag() > a.imag())) inside = !inside;
  }
  return inside;
}

Complex Polygon::deep_point() const {
  const Index n = std::ssize(vertices_);
  double best_radius = 0;
  Complex best = vertices_[0];
  for (Index i = 0; i < n; i += std::max<Index>(n / 64, 1)) {
    // The largest disc that touches the curve at this vertex.
    const Complex chord = vertex(i + 1) - vertex(i + n - 1);
    const Complex inward = times_i(chord / std::abs(chord));
    double radius = infinity;
    for (const Complex other : vertices_) {
      const Complex arm = (other - vertices_[i]) / extent_;
      if (dot(arm, inward) > 0) radius = std::min(radius, squared(arm) / (2 * dot(arm, inward)));
    }
    if (radius > 1.001 * best_radius && radius < infinity) {
      best_radius = radius;
      best = vertices_[i] + radius * extent_ * inward;
    }
  }
  return best;
}

void Polygon::search(Index mine, const Polygon& other, Index theirs, Approach& best) const {
  const Box& a = boxes_[mine];
  const Box& b = other.boxes_[theirs];
  const bool same = this == &other;
  if (best.distance == 0 || (same && a.first >= b.last)) return;
  const Complex gap = upper(upper(a.low - b.high, b.low - a.high), 0);
  if (squared(gap / best.distance) > 0.64) return;

  const bool split_mine = a.left >= 0 && (b.left < 0 || squared((a.high - a.low) / extent_) >=
                                                            squared((b.high - b.low) / extent_));
  if (split_mine) {
    search(a.left, other, theirs, best);
    search(a.right, other, theirs, best);
  } else if (b.left >= 0) {
    search(mine, other, b.left, best);
    search(mine, other, b.right, best);
  } else {
    for (Index i = a.first; i < a.last; ++i) {
      const auto local = [&](Complex z) { return (z - vertex(i)) / extent_; };
      for (Index j = b.first; j < b.last; ++j) {
        if (same && (j <= i + 1 || j - i == std::ssize(vertices_) - 1)) continue;
        const double distance =
            extent_ * distance_between_segments(0, local(vertex(i + 1)), local(other.vertex(j)),
                                                local(other.vertex(j + 1)));
        if (distance < best.distance) best = {distance, other.vertex(j)};
      }
    }
  }
}

std::optional<Polygon::Approach> Polygon::approach(const Polygon& other, double within) const {
  Approach best{within, 0};
  search(0, other, 0, best);
  return best.distance < within ? std::optional(best) : std::nullopt;
}

std::optional<Complex> Polygon::self_crossing() const {
  const auto touch = approach(*this, 1e-13 * extent_);
  return touch ? std::optional(touch->place) : std::nullopt;
}

}  // namespace szego
