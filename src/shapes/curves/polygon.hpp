#pragma once

#include <optional>
#include <span>
#include <vector>

#include "szego/types.hpp"

namespace szego {

/// A closed polygon with a tree of bounding boxes over its edges, so that searches cost O(n log n).
class Polygon {
 public:
  explicit Polygon(std::span<const Complex> vertices);

  [[nodiscard]] const std::vector<Complex>& vertices() const { return vertices_; }
  /// The diagonal of the bounding box.
  [[nodiscard]] double extent() const { return extent_; }
  /// The signed area over extent²: positive when counter-clockwise.
  [[nodiscard]] double relative_area() const;
  [[nodiscard]] bool encloses(Complex z) const;
  /// The centre of a nearly largest disc inside a counter-clockwise polygon. A centroid may lie outside.
  [[nodiscard]] Complex deep_point() const;

  struct Approach {
    double distance;
    Complex place;
  };
  [[nodiscard]] std::optional<Complex> self_crossing() const;
  /// The least distance between the polygons, to 20%, if it is below `within`. It is 0 where they cross.
  [[nodiscard]] std::optional<Approach> approach(const Polygon& other, double within) const;

 private:
  struct Box {
    Complex low, high;
    Index first, last;  // the edges [first, last)
    Index left = -1, right = -1;
  };
  Index build(Index first, Index last);
  [[nodiscard]] Complex vertex(Index i) const { return vertices_[i % std::ssize(vertices_)]; }
  void search(Index mine, const Polygon& other, Index theirs, Approach& best) const;

  std::vector<Complex> vertices_;
  std::vector<Box> boxes_;
  double extent_;
};

}  // namespace szego
