#pragma once

#include <complex>
#include <vector>

#include "equations/laplace/conditions/border.hpp"
#include "equations/laplace/field/domain_field.hpp"
#include "equations/laplace/field/wall_slopes.hpp"
#include "equations/laplace/solution/representation.hpp"

namespace szego {

/// A solution along a rank's own panels. Both must outlive it.
class RimField {
 public:
  /// Collective.
  RimField(const MeshSolution& solved, const SpreadField& field)
      : solved_(solved),
        border_(solved.border()),
        mesh_(solved.mesh()),
        field_(field),
        slopes_(slopes_of(solved)) {}

  [[nodiscard]] const MeshSolution& solved() const { return solved_; }
  [[nodiscard]] const Comm& comm() const { return solved_.comm(); }
  [[nodiscard]] const Border& border() const { return border_; }
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] const SpreadField& field() const { return field_; }
  [[nodiscard]] const CellField& cell(Index panel) const { return field_.cell_of(panel); }
  [[nodiscard]] const PanelMap& map(Index panel) const { return cell(panel).f.map(field_.in_cell(panel)); }
  [[nodiscard]] const PanelSlopes& slopes(Index panel) const { return slopes_[panel]; }
  /// The far field's derivative.
  [[nodiscard]] Complex far_slope(Index panel, double t) const {
    return cell(panel).f.far_on(field_.in_cell(panel), t).derivative;
  }

  /// ∂u/∂x + i ∂u/∂y.
  [[nodiscard]] Complex gradient(Index panel, double t) const {
    return from_derivative(
        panel, t, dot(gauss().interpolation(t), slopes_[panel].at_nodes.data()) / map(panel).velocity(t));
  }
  [[nodiscard]] Complex gradient_at_node(Index panel, int j) const {
    return from_derivative(panel, gauss().nodes[j],
                           slopes_[panel].at_nodes[j] / mesh_.panels[panel].velocity[j]);
  }

 private:
  /// From that of f − far.
  [[nodiscard]] Complex from_derivative(Index panel, double t, Complex derivative) const {
    const CellField& own = cell(panel);
    return own.medium.to_plane(std::conj(derivative + far_slope(panel, t))) +
           (own.particular.is_zero() ? 0 : own.particular.at(mesh_.place(panel, t)).gradient);
  }

  const MeshSolution& solved_;
  const Border& border_;
  const Mesh& mesh_;
  const SpreadField& field_;
  std::vector<PanelSlopes> slopes_;
};

}  // namespace szego
