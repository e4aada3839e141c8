#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "mesh/mesh.hpp"

namespace szego {

/// How far the parts of a layout are from each other. It looks at the shapes alone, so it needs no other
/// rank's panels, and its cost follows what it is asked. The layout must outlive it.
class Clearance {
 public:
  explicit Clearance(const Layout& layout) : layout_(layout), places_(layout.faces.size(), -1) {}

  /// How far the corner at the start of a face is from everything but its own two sides, up to their
  /// lengths.
  [[nodiscard]] double at_corner(Index face) const;
  /// For each panel, within a small factor: its distance from the other loops of its cell.
  [[nodiscard]] std::vector<double> gaps(const Mesh& mesh) const;

  /// Calls visit(face) for the faces of a cell that may lie within `reach` of z, in its medium's plane.
  /// `visit` may shrink the reach, and ends the search by making it negative.
  void for_each_face_near(const Cell& cell, Complex z, const double& reach,
                          const std::function<void(const Face&)>& visit) const;
  /// The fewest that stand for a face.
  [[nodiscard]] const std::vector<PanelMap>& panels_of(const Face& face) const;

 private:
  /// From a point of a loop to the other loops of its cell. The search starts with `reach`.
  [[nodiscard]] double gap_at(const Face& own, const ExtendedPoint& z, double reach) const;

  const Layout& layout_;
  /// The panels of the faces that have been met, and by face its place among them or −1.
  mutable std::deque<std::vector<PanelMap>> panels_;
  mutable std::vector<int> places_;
};

}  // namespace szego
