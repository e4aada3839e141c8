#pragma once

#include <span>
#include <utility>
#include <vector>

#include "equations/laplace/relation/dof_map.hpp"
#include "mesh/mesh.hpp"

namespace szego {

/// The entries of a row that are not 0, each after its place.
using SparseRow = std::vector<std::pair<Index, double>>;

/// Everything on a rank's panels that follows from the unknowns, as one array of reals: f = U + iV at each
/// node, W at the start of each panel with a flux condition, each loop's flux, and the scalar unknowns. W is
/// V less its ramp, and on a Neumann side less what follows from the twin's W. Of the fluxes and the scalars,
/// only those that reach these panels need be filled in.
class BoundaryState {
 public:
  BoundaryState(const Mesh& mesh, const DofMap& dofs)
      : starts_(2 * mesh.node_count()),
        fluxes_(starts_ + mesh.size()),
        scalars_(fluxes_ + mesh.loop_count()),
        values_(scalars_ + std::ssize(dofs.scalar_loops)) {}

  [[nodiscard]] Index start_slot(Index panel) const { return starts_ + panel; }
  [[nodiscard]] Index flux_slot(Index loop) const { return fluxes_ + loop; }
  [[nodiscard]] Index scalar_slot(Index scalar) const { return scalars_ + scalar; }
  double& operator[](Index slot) { return values_[slot]; }
  double operator[](Index slot) const { return values_[slot]; }

  /// 0 for the scalar −1.
  [[nodiscard]] double scalar(Index which) const { return which < 0 ? 0 : values_[scalar_slot(which)]; }

  [[nodiscard]] std::span<Complex> f() {
    return {reinterpret_cast<Complex*>(values_.data()), static_cast<std::size_t>(starts_ / 2)};
  }
  [[nodiscard]] std::span<const Complex> f() const {
    return {reinterpret_cast<const Complex*>(values_.data()), static_cast<std::size_t>(starts_ / 2)};
  }
  [[nodiscard]] std::span<double> starts() { return std::span(values_).subspan(starts_, fluxes_ - starts_); }
  [[nodiscard]] std::span<double> fluxes() { return std::span(values_).subspan(fluxes_, scalars_ - fluxes_); }
  [[nodiscard]] std::span<const double> fluxes() const {
    return std::span(values_).subspan(fluxes_, scalars_ - fluxes_);
  }
  [[nodiscard]] std::span<double> scalars() { return std::span(values_).subspan(scalars_); }
  [[nodiscard]] std::span<const double> scalars() const { return std::span(values_).subspan(scalars_); }

  /// The panel of a slot at a node or at a start, and otherwise −1.
  [[nodiscard]] Index panel_of(Index slot) const {
    if (slot < starts_) return slot / 2 / order;
    return slot < fluxes_ ? slot - starts_ : -1;
  }

 private:
  Index starts_, fluxes_, scalars_;
  std::vector<double> values_;
};

}  // namespace szego
