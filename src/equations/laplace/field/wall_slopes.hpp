#pragma once

#include <span>
#include <vector>

#include "equations/laplace/field/panel_field.hpp"
#include "mesh/medium.hpp"
#include "szego/quantities.hpp"

namespace szego {

/// Integrals of a solution along its walls. The field must outlive it.
///
/// Beside a corner the values on the panels are far rougher than the field that they give. So all of these
/// are linear in df on each wall, and take the steps between panels into it.
class WallIntegrals {
 public:
  explicit WallIntegrals(const PanelField& field);

  /// In the user's plane, if the field is that of a medium.
  [[nodiscard]] std::vector<WallSample> samples(Index wall, const Medium& medium = Medium()) const;
  /// ∮ u dv. It is NaN with a far field.
  [[nodiscard]] double energy() const;
  /// ∫ weight·dv over a panel, without the far field's.
  [[nodiscard]] double flux_weighted_by(Index panel, const AtNodes<double>& weight) const;
  /// By wall: Blasius's ∮ (f − far)′² dz round a curve that encloses it, which holds the pull on a sharp edge
  /// too. It adds those of the loops that are all on one wall.
  void add_blasius_integrals(double factor, std::span<Complex> integrals) const;
  /// d(f − far)/dt at a panel's nodes.
  [[nodiscard]] const AtNodes<Complex>& slopes(Index panel) const { return slopes_[panel]; }
  /// f′ at a panel's t.
  [[nodiscard]] Complex derivative(Index panel, double t) const;

 private:
  struct Panels {
    Index first, end;
  };
  /// Adds ∮ h′ df on the walls of `targets`, where h is the Cauchy integral over `sources`.
  void add_pull(Panels sources, Panels targets, double factor, std::span<Complex> integrals) const;
  void add_pulls_among(Index first_group, Index end_group, double factor, std::span<Complex> integrals) const;

  const PanelField& field_;
  const BoundaryRepresentation& boundary_;
  /// Of f − far: df/dt at the nodes.
  std::vector<AtNodes<Complex>> slopes_;
  /// Of v: what a panel's slopes have taken up, and the steps at its two ends.
  struct Steps {
    double spread, before, after;
  };
  std::vector<Steps> steps_;
  /// Loops in a row that have the same wall make a group.
  std::vector<Index> wall_of_panel_, group_starts_;
};

}  // namespace szego
