#pragma once

#include <optional>
#include <span>
#include <vector>

#include "equations/laplace/maps/field/image_mesh.hpp"

namespace szego {

/// One branch of √w′ for the whole of a bounded domain whose image is round.
class RootBranch {
 public:
  /// The map must outlive it.
  RootBranch(const MapField& map, const ImageMesh& mesh);

  /// arg z′(w) at a point of a loop, whose image has this place.
  [[nodiscard]] double angle(const ImageMesh::Node& node) const;
  /// √w′ from w and w′.
  [[nodiscard]] std::vector<Complex> roots(std::span<const Value> values) const;

 private:
  const MapField& map_;
  /// The angle of the tangent at the middle of each panel, continuous round each loop.
  std::vector<double> headings_;
  /// log z′(w), which needs no more than one digit.
  std::optional<PanelField> logarithm_;
};

}  // namespace szego
