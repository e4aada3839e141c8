#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "panels/border/mesh.hpp"
#include "panels/relation/runs.hpp"

namespace szego {

/// Everything on the boundary that follows from the unknowns, as one array of reals: f = U + iV at each node,
/// each loop's flux, V less its ramp at the start of each run of flux conditions, and the scalar unknowns.
class BoundaryState {
 public:
  BoundaryState(const Mesh& mesh, const Runs& runs)
      : fluxes_(2 * mesh.node_count()),
        outflows_(fluxes_ + mesh.loop_count()),
        scalars_(outflows_ + std::ssize(runs.runs)),
        values_(scalars_ + std::ssize(runs.scalar_loops)) {}

  [[nodiscard]] Index flux_slot(Index loop) const { return fluxes_ + loop; }
  [[nodiscard]] Index outflow_slot(Index run) const { return outflows_ + run; }
  [[nodiscard]] Index scalar_slot(Index scalar) const { return scalars_ + scalar; }
  double& operator[](Index slot) { return values_[slot]; }
  double operator[](Index slot) const { return values_[slot]; }

  [[nodiscard]] std::span<Complex> f() {
    return {reinterpret_cast<Complex*>(values_.data()), static_cast<std::size_t>(fluxes_ / 2)};
  }
  [[nodiscard]] std::span<const Complex> f() const {
    return {reinterpret_cast<const Complex*>(values_.data()), static_cast<std::size_t>(fluxes_ / 2)};
  }
  [[nodiscard]] std::span<double> fluxes() {
    return std::span(values_).subspan(fluxes_, outflows_ - fluxes_);
  }
  [[nodiscard]] std::span<const double> fluxes() const {
    return std::span(values_).subspan(fluxes_, outflows_ - fluxes_);
  }
  void clear() { std::fill(values_.begin(), values_.end(), 0.0); }

 private:
  Index fluxes_, outflows_, scalars_;
  std::vector<double> values_;
};

/// One real equation on the state: Σ factor·state[slot] = right.
struct Constraint {
  Index loop;
  std::vector<std::pair<Index, double>> terms;
  double right = 0;
};

/// Completes the boundary values from the conditions and the unknowns: one real number at each node, and then
/// the scalars. No rank communicates in it.
class PanelCompletion {
 public:
  /// Samples the data, and divides them by `scale`. The mesh and the runs must outlive it.
  PanelCompletion(const Mesh& mesh, const Runs& runs, double scale);

  [[nodiscard]] Index size() const { return mesh_.node_count() + std::ssize(runs_.scalar_loops); }
  /// The equations that the global relation does not hold. Each involves one loop, or has the loop −1.
  [[nodiscard]] std::vector<Constraint> constraints() const;
  /// Without the data the map is linear.
  void apply(std::span<const double> x, bool with_data, BoundaryState& state) const;
  /// The transpose of the linear map. It uses up the state.
  void apply_transpose(BoundaryState& state, std::span<double> x) const;
  /// The transpose on one panel, without what a Robin condition carries on to the next.
  [[nodiscard]] AtNodes<double> local_transpose(Index panel, const AtNodes<Complex>& f) const;
  /// The fluxes of the loops whose flux is no unknown, and 0 for the others.
  [[nodiscard]] const std::vector<double>& known_fluxes() const { return known_fluxes_; }

 private:
  /// With W = V − flux·ramp and the unknown x = U + sign·W, the condition gives dW/dt at the nodes as
  /// inverse·(data + a·(sign·W(1) − x) − b·flux·dramp/dt). Here b is per unit of t.
  struct RobinPanel {
    AtNodes<double> a, b, sign;
    NodeMatrix inverse;
  };
  void sample(Index panel);
  /// Backwards along a panel: takes W at its end, and returns W at its start.
  double step(Index panel, const double* x, bool with_data, double flux, double inflow, Complex* f) const;
  double step_transpose(Index panel, const Complex* f, double outflow, double* x, double& flux) const;
  template <class Visit>
  void for_each_panel(const Run& run, bool backwards, const Visit& visit) const;
  void add_tip_constraints(const BoundaryState& slots, std::vector<Constraint>& constraints) const;

  const Mesh& mesh_;
  const Runs& runs_;
  double scale_;
  /// The first panel of each face.
  std::vector<Index> face_starts_;
  /// U or V where that is given, dV/dt for Neumann's condition, and the data for Robin's.
  std::vector<double> data_;
  std::vector<Index> robin_of_panel_;
  std::vector<RobinPanel> robin_;
  std::vector<double> known_fluxes_;
};

}  // namespace szego
