#pragma once

#include <span>
#include <vector>

#include "equations/laplace/relation/boundary_state.hpp"
#include "mesh/mesh_part.hpp"

namespace szego {

/// Completes the boundary values from the conditions and the unknowns: one real number at each node, and then
/// the scalars. It works on the loops that a rank holds, and only its constructor is collective.
class PanelCompletion {
 public:
  /// Samples the data, and divides them by `scale`. The border, the part and `dofs` must outlive it.
  PanelCompletion(const Border& border, const MeshPart& part, const DofMap& dofs, double scale);

  [[nodiscard]] Index size() const { return mesh_.node_count() + std::ssize(dofs_.scalar_loops); }
  /// Without the data the map is linear.
  void apply(std::span<const double> x, bool with_data, BoundaryState& state) const;
  /// The transpose of the linear map. It uses up the state.
  void apply_transpose(BoundaryState& state, std::span<double> x) const;
  /// The same, without the ramp that a flux gives V.
  void apply_transpose_without_ramps(BoundaryState& state, std::span<double> x) const;

  /// The transpose for a few `terms` of a state, at a cost in proportion to the arcs that they touch. It
  /// works in a state and in unknowns that are 0 before and after.
  [[nodiscard]] SparseRow row_of(const SparseRow& terms, BoundaryState& state, std::span<double> x) const;

  /// What the linear map does on one panel that is no Neumann side, and on its twin if that is one.
  struct LocalValues {
    AtNodes<Complex> f{}, f_of_twin{};
    /// W at the panel's start.
    double outflow = 0;
  };
  /// The scalars are 0, and `inflow` is W at the panel's end.
  [[nodiscard]] LocalValues on_panel(Index panel, const AtNodes<double>& x, const AtNodes<double>& x_of_twin,
                                     double inflow) const;
  /// The fluxes of the loops whose flux is no unknown, and 0 for the others.
  [[nodiscard]] const std::vector<double>& known_fluxes() const { return known_fluxes_; }
  /// Where a Robin condition holds, the unknown is U + this·W. Elsewhere it is 0.
  [[nodiscard]] double robin_sign(Index node) const {
    return robin_of_panel_[node / order] < 0 ? 0 : robin_[robin_of_panel_[node / order]].sign[node % order];
  }
  /// The weighted Σ |f|² that a unit in an arc's scalar makes, and that a unit in one of its levels does.
  [[nodiscard]] double square_of_scalar(const ConditionArc& arc) const { return square_of(arc, 1, 0); }
  [[nodiscard]] double square_of_level(const ConditionArc& arc) const { return square_of(arc, 0, 1); }

 private:
  /// With the unknown x = U + sign·W, the condition gives dW/dt at the nodes as
  /// inverse·(data + a·(sign·W(1) − x + outside) − b·flux·dramp/dt). Here b is per unit of t.
  struct RobinPanel {
    AtNodes<double> a, b, sign;
    NodeMatrix inverse;
  };
  void sample(Index panel);
  void find_known_fluxes(const MeshPart& part);
  /// `of_data` has each loop's integral of its Neumann data.
  void derive_flux(Index loop, std::span<const double> of_data);
  /// The conductivity behind a Neumann side over its own.
  [[nodiscard]] double contrast(const Face& face) const;
  [[nodiscard]] double square_of(const ConditionArc& arc, double scalar, double level) const;
  /// Backwards along a panel: takes W at its end, and returns W at its start. `rise` is that of the ramps
  /// over half of it, and `outside` the u that a Robin condition draws U towards.
  double step(Index panel, const double* x, const AtNodes<double>& outside, bool with_data, double rise,
              double inflow, Complex* f) const;
  /// It adds to x and sets `outside` and `rise`.
  double step_transpose(Index panel, const Complex* f, double outflow, double* x, AtNodes<double>& outside,
                        double& rise) const;
  /// Both leave out the ramp.
  void complete(const ConditionArc& arc, std::span<const double> x, bool with_data,
                BoundaryState& state) const;
  void complete_transpose(const ConditionArc& arc, BoundaryState& state, std::span<double> x) const;
  template <class Visit>
  void for_each_panel(const ConditionArc& arc, bool backwards, const Visit& visit) const;

  const Border& border_;
  const Mesh& mesh_;
  const DofMap& dofs_;
  double scale_;
  /// U or V where that is given, dV/dt for Neumann's condition, and the data for Robin's.
  std::vector<double> data_;
  std::vector<Index> robin_of_panel_;
  std::vector<RobinPanel> robin_;
  std::vector<double> known_fluxes_;
};

}  // namespace szego
