#pragma once

#include <span>
#include <vector>

#include "equations/laplace/maps/field/image_mesh.hpp"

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
  /// z − origin and z′. A point that lies outside by no more than `reach` first moves to the boundary.
  [[nodiscard]] std::vector<Value> arms(std::span<Complex> images, double reach) const;
  /// How far z moves when w moves by the map's error.
  [[nodiscard]] std::vector<double> errors(std::span<const Complex> images,
                                           std::span<const Value> values) const;
  /// Whether the map may put the point of the boundary that belongs to w this far outside the image.
  [[nodiscard]] bool may_stray(Complex w, double distance) const;
  /// The one vertex that goes to w, or null.
  [[nodiscard]] const Prevertex* vertex_at(Complex w) const;

  const MapField& map_;
  Complex origin_;
  PanelField field_;
  BoxTree prevertices_;
};

}  // namespace szego
