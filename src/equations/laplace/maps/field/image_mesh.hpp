#pragma once

#include <functional>
#include <vector>

#include "equations/laplace/maps/field/map_field.hpp"

namespace szego {

/// Panels on the boundary of a map's image, which resolve z(w) as far as the map's error allows.
class ImageMesh {
 public:
  struct Node {
    Index loop;
    double place;
    PanelPoint source;
  };

  /// The map must outlive it.
  explicit ImageMesh(const MapField& map);

  /// The holomorphic function with these values at the nodes. Its value at infinity is given, if the image
  /// reaches there.
  [[nodiscard]] BoundaryRepresentation function(const std::function<Complex(const Node&)>& value,
                                                Complex at_infinity = 0) const;

 private:
  BoundaryRepresentation blank_;
  std::vector<Node> nodes_;
};

}  // namespace szego
