#pragma once

#include <vector>

#include "shapes/outline/arrangement.hpp"

/// Particular points on paths and between them.
namespace szego {

struct PathPlace {
  Index edge;
  double s;
};

/// The point of a path that is nearest to z.
PathPlace nearest_place(const Path& path, Complex z);

/// The edges' parameter at the point that the user gave first, and that point.
double first_parameter(const Path& path);
Complex first_point(const Path& path);

/// The first path is the outer boundary of a domain, and the others are its holes.
class Interior {
 public:
  /// The paths must outlive it, and must bound one domain.
  explicit Interior(std::vector<const Path*> paths);

  /// The distance to the boundary, to a few per cent; 0 outside the domain.
  [[nodiscard]] double depth(Complex z) const;
  /// The centroid of the outer boundary if that lies deep enough, or else about the deepest point. It has few
  /// digits.
  [[nodiscard]] Complex point_well_inside() const;

 private:
  std::vector<const Path*> paths_;
  Arrangement arrangement_;
  Box box_;
};

}  // namespace szego
