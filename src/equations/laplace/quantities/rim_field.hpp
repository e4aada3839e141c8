#pragma once

#include <complex>
#include <vector>

#include "equations/laplace/conditions/border.hpp"
#include "equations/laplace/field/domain_field.hpp"
#include "equations/laplace/field/wall_slopes.hpp"

namespace szego {

/// A solution along the panels of its mesh. All three must outlive it.
class RimField {
 public:
  RimField(const Border& border, const Mesh& mesh, const DomainField& field)
      : border_(border), mesh_(mesh), field_(field) {
    for (const CellField& cell : field.cells()) integrals_.emplace_back(cell.f);
  }

  [[nodiscard]] const Border& border() const { return border_; }
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] const DomainField& field() const { return field_; }
  [[nodiscard]] const WallIntegrals& integrals(Index cell) const { return integrals_[cell]; }
  [[nodiscard]] const CellField& cell(Index panel) const { return field_.cells()[mesh_.cell_of(panel)]; }
  /// A panel's number in its cell.
  [[nodiscard]] Index in_cell(Index panel) const {
    return panel - mesh_.first_panel(border_.cell_of(mesh_.face(panel)));
  }

  /// d(f − far)/dt at the nodes.
  [[nodiscard]] const AtNodes<Complex>& slopes(Index panel) const {
    return integrals_[mesh_.cell_of(panel)].slopes(in_cell(panel));
  }
  /// ∂u/∂x + i ∂u/∂y.
  [[nodiscard]] Complex gradient(Index panel, double t) const {
    return from_derivative(panel, t, integrals_[mesh_.cell_of(panel)].derivative(in_cell(panel), t));
  }
  [[nodiscard]] Complex gradient_at_node(Index panel, int j) const {
    const double t = gauss().nodes[j];
    return from_derivative(panel, t,
                           slopes(panel)[j] / mesh_.panels[panel].velocity[j] +
                               cell(panel).f.far_on(in_cell(panel), t).derivative);
  }

 private:
  [[nodiscard]] Complex from_derivative(Index panel, double t, Complex derivative) const {
    const CellField& own = cell(panel);
    return own.medium.to_plane(std::conj(derivative)) +
           (own.particular.is_zero() ? 0 : own.particular.at(mesh_.place(panel, t)).gradient);
  }

  const Border& border_;
  const Mesh& mesh_;
  const DomainField& field_;
  std::vector<WallIntegrals> integrals_;
};

}  // namespace szego
