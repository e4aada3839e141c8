#pragma once

#include <functional>

#include "panels/border/mesh.hpp"

namespace szego {

/// A value at a panel's t.
using RimFunction = std::function<Complex(Index panel, double t)>;

struct VertexImage {
  Complex w;
  double error;
};

/// The image of the corner at the start of a panel, under a conformal map that straightens it.
VertexImage image_of_vertex(const RimFunction& image, const Mesh& mesh, Index panel, const Corner& corner,
                            double map_error);

}  // namespace szego
