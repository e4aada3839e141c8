#pragma once

#include <functional>
#include <span>
#include <vector>

#include "mesh/mesh.hpp"

namespace szego {

/// A conformal map that takes the two sides of a corner onto one circle or line.
struct CornerMap {
  /// That circle or line, near one of its points.
  struct ImageLine {
    bool is_round;
    /// From the circle's centre to the point, or a unit normal of the line.
    Complex normal;
  };

  std::function<Complex(Index panel, double t)> on_panel;
  /// NaN outside the domain.
  std::function<std::vector<Complex>(std::span<const Complex>)> inside;
  std::function<ImageLine(Index loop, Complex w)> line_at;
  /// How far w may be off away from the corners.
  double error;
};

struct VertexImage {
  Complex w;
  double error;
};

/// The images of the corners at the starts of some faces.
///
/// The panels at a corner are rough. But if g is the logarithm of w, or w turned, so that Re g is 0 on both
/// sides, then Cauchy's formula round a sector gives g at the vertex z₀:
///
///     Im g(z₀) ∮ d arg(z − z₀) = −Re ∮ g dz/(z − z₀)
///
/// Straight sides add nothing to it, and curved ones little.
std::vector<VertexImage> images_of_vertices(const CornerMap& map, const Mesh& mesh,
                                            std::span<const Index> faces);

}  // namespace szego
