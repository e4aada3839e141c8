#pragma once

#include <vector>

#include "base/numerics/box_tree.hpp"
#include "mesh/mesh.hpp"

namespace szego {

/// How far the parts of a mesh are from each other. The mesh must outlive it.
class Clearance {
 public:
  explicit Clearance(const Mesh& mesh);

  /// How far the corner at the start of a face is from everything but its own two sides, up to their
  /// lengths.
  [[nodiscard]] double at_corner(Index face) const;
  /// For each panel, within a small factor: its distance from the other loops of its cell.
  [[nodiscard]] std::vector<double> gaps() const;

 private:
  const Mesh& mesh_;
  BoxTree tree_;
};

}  // namespace szego
