#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "shapes/outline/edge.hpp"
#include "szego/general.hpp"

namespace szego {

/// The circle on which a problem's layers end. It is so far off that the drawing does not feel it.
struct Horizon {
  /// Round the finite shapes and the layers' heights. Without shapes, the walls' data give it a place and a
  /// width.
  Box drawing;
  /// In an anisotropic medium it is the ellipse that is round in that medium's plane. `radius` lies within
  /// it.
  Path path{};
  double radius = 0;
  /// The x of the layers' vertices, graded from the drawing to beyond the circle.
  std::vector<double> cuts{};
  /// The share of u by which the circle may show in the drawing.
  double truncation = 0;
  bool is_channel = false, has_growth = false;
  std::vector<std::string> notes{};
};
/// How far off that is depends on the equation. `finite` holds the shapes that are no layers, and may be
/// empty.
using HorizonMaker = std::function<Horizon(const Box& finite)>;

/// The closed path for a `given` layer, round above < y < below, from the first cut to the last. Its
/// parameter is x, and its sides are 0 at the bottom and 1 at the top.
Path strip_between(double above, double below, std::span<const double> cuts, const Layer& given);

}  // namespace szego
