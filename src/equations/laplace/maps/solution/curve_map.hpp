#pragma once

#include <array>
#include <span>
#include <vector>

#include "equations/laplace/maps/solution/map_solver.hpp"

namespace szego {

/// The map of one curve alone, with its corners, onto a circle. The image is always the circle's outside.
class CurveMap {
 public:
  /// From a map onto the disc, which is then inverted, or onto the exterior, which is scaled to leave
  /// infinity as it is.
  explicit CurveMap(SolvedMap solved);

  [[nodiscard]] const MapResult& result() const { return solved_.result; }
  /// The circle's centre is 0.
  [[nodiscard]] double radius() const { return radius_; }
  /// Moves points of the domain to their images.
  void move(std::span<Complex> points) const;
  /// The image of a point of the curve itself, by its parameter. The two faces of a slit differ in `rises`.
  [[nodiscard]] Complex on_curve(double parameter, bool rises) const;
  /// The length in the parameter of the panel there.
  [[nodiscard]] double panel_length(double parameter, bool rises) const;

 private:
  [[nodiscard]] Index panel_at(double parameter, bool rises) const;
  [[nodiscard]] Complex from_w(Complex w) const;

  SolvedMap solved_;
  double radius_;
  /// The panels on which the parameter falls, and those on which it rises, each in the order of the
  /// parameter.
  std::array<std::vector<Index>, 2> sorted_;
};

}  // namespace szego
