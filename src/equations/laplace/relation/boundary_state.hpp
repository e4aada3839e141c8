#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "equations/laplace/relation/dof_map.hpp"
#include "mesh/mesh.hpp"

namespace szego {

/// The entries of a row that are not 0, each after its place.
using SparseRow = std::vector<std::pair<Index, double>>;

/// Everything on the boundary that follows from the unknowns, as one array of reals: f = U + iV at each node,
/// each loop's flux, W at the start of each face with a flux condition, and the scalar unknowns. W is V less
/// its ramp, and on a Neumann side less what follows from the twin's W.
class BoundaryState {
 public:
  BoundaryState(const Mesh& mesh, const DofMap& dofs)
      : fluxes_(2 * mesh.node_count()),
        starts_(fluxes_ + mesh.loop_count()),
        scalars_(starts_ + std::ssize(dofs.arc_of_face)),
        values_(scalars_ + std::ssize(dofs.scalar_loops)) {}

  [[nodiscard]] Index flux_slot(Index loop) const { return fluxes_ + loop; }
  [[nodiscard]] Index start_slot(Index face) const { return starts_ + face; }
  [[nodiscard]] Index scalar_slot(Index scalar) const { return scalars_ + scalar; }
  double& operator[](Index slot) { return values_[slot]; }
  double operator[](Index slot) const { return values_[slot]; }

  /// 0 for the scalar −1.
  [[nodiscard]] double scalar(Index which) const { return which < 0 ? 0 : values_[scalar_slot(which)]; }

  [[nodiscard]] std::span<Complex> f() {
    return {reinterpret_cast<Complex*>(values_.data()), static_cast<std::size_t>(fluxes_ / 2)};
  }
  [[nodiscard]] std::span<const Complex> f() const {
    return {reinterpret_cast<const Complex*>(values_.data()), static_cast<std::size_t>(fluxes_ / 2)};
  }
  [[nodiscard]] std::span<double> fluxes() { return std::span(values_).subspan(fluxes_, starts_ - fluxes_); }
  [[nodiscard]] std::span<const double> fluxes() const {
    return std::span(values_).subspan(fluxes_, starts_ - fluxes_);
  }
  [[nodiscard]] std::span<double> starts() { return std::span(values_).subspan(starts_, scalars_ - starts_); }
  [[nodiscard]] std::span<double> scalars() { return std::span(values_).subspan(scalars_); }
  /// The face of a slot at a node or at a start, and otherwise −1.
  [[nodiscard]] Index face_of(const Mesh& mesh, Index slot) const {
    if (slot < fluxes_) return mesh.spans[slot / 2 / order].face;
    return slot >= starts_ && slot < scalars_ ? slot - starts_ : -1;
  }
  /// The loop that a slot belongs to. A scalar of no single loop counts with the first.
  [[nodiscard]] Index loop_of(const Mesh& mesh, const DofMap& dofs, Index slot) const {
    if (slot >= scalars_) return std::max<Index>(dofs.scalar_loops[slot - scalars_], 0);
    if (slot >= starts_) return mesh.layout->faces[slot - starts_].loop;
    return slot >= fluxes_ ? slot - fluxes_ : mesh.loop_of(slot / 2 / order);
  }
  void clear() { std::fill(values_.begin(), values_.end(), 0.0); }

 private:
  Index fluxes_, starts_, scalars_;
  std::vector<double> values_;
};

}  // namespace szego
