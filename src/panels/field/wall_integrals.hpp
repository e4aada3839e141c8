#pragma once

#include <vector>

#include "panels/field/panel_field.hpp"
#include "szego/quantities.hpp"

namespace szego {

/// Integrals of a solution along its walls. The field must outlive it.
///
/// Beside a corner the values on the panels are far rougher than the field that they give. So all of these
/// are linear in df on each wall, and take the steps between panels into it.
class WallIntegrals {
 public:
  explicit WallIntegrals(const PanelField& field);

  [[nodiscard]] std::vector<WallSample> samples(Index wall) const;
  /// ∮ u dv. It is NaN with a far field.
  [[nodiscard]] double energy() const;
  /// By wall: Blasius's ∮ (f − far)′² dz round a curve that encloses it, which holds the pull on a sharp edge
  /// too.
  [[nodiscard]] std::vector<Complex> blasius_integrals() const;
  /// d(f − far)/dt at a panel's nodes.
  [[nodiscard]] const AtNodes<Complex>& slopes(Index panel) const { return slopes_[panel]; }
  /// f′ at a panel's t.
  [[nodiscard]] Complex derivative(Index panel, double t) const;

 private:
  struct Panels {
    Index first, end;
  };
  /// Adds ∮ h′ df on the walls of `targets`, where h is the Cauchy integral over `sources`.
  void add_pull(Panels sources, Panels targets, std::vector<Complex>& integrals) const;
  void add_pulls_among(Index first_wall, Index end_wall, std::vector<Complex>& integrals) const;

  const PanelField& field_;
  const BoundaryRepresentation& boundary_;
  /// Of f − far: df/dt at the nodes.
  std::vector<AtNodes<Complex>> slopes_;
  std::vector<Index> wall_of_panel_, wall_starts_;
};

}  // namespace szego
