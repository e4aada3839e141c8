#pragma once

#include <span>
#include <vector>

#include "maps/field/image_mesh.hpp"

namespace szego {

/// z(w), as the Cauchy integral of the boundary correspondence round the image.
class InverseMap {
 public:
  /// The map must outlive it.
  InverseMap(const MapField& map, const ImageMesh& mesh);

  [[nodiscard]] std::vector<Preimage> at(std::span<const Complex> images) const;

 private:
  /// The integral is of (z − origin)·damping(w), which has no pole where z is infinite.
  [[nodiscard]] Value damping(Complex w) const;
  /// The one vertex that goes to w, or null.
  [[nodiscard]] const Prevertex* vertex_at(Complex w) const;

  const MapField& map_;
  Complex origin_;
  PanelField field_;
  BoxTree prevertices_;
};

/// How far outside its image a map may put a point of the boundary.
double slack_of(const MapRecord& map);

}  // namespace szego
