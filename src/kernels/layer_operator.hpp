#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "base/cauchy/cauchy_sum.hpp"
#include "kernels/mesh_sums.hpp"
#include "kernels/near_corrections.hpp"
#include "mesh/mesh_part.hpp"

namespace szego {

/// The same values of t on each of a rank's own panels. The part must outlive it.
class Targets {
 public:
  Targets(const MeshPart& part, std::span<const double> places);

  std::vector<double> t;

  [[nodiscard]] std::span<const PointGroup> groups() const { return between_.empty() ? nodes_ : between_; }
  [[nodiscard]] bool are_nodes() const { return are_nodes_; }
  [[nodiscard]] Index per_panel() const { return std::ssize(t); }
  [[nodiscard]] Index size() const { return std::ssize(nodes_) * per_panel(); }

 private:
  bool are_nodes_;
  std::span<const PointGroup> nodes_;
  std::vector<PointGroup> between_;
};

/// f − C₊f at some targets, where C₊ is the Cauchy integral's limit from the target's cell, over that cell's
/// loops. It is exact for a constant. All but block() is collective.
class LayerOperator final : public MeshSums {
 public:
  /// The part must outlive it.
  LayerOperator(const MeshPart& part, std::span<const double> places, double tolerance);

  /// For block() alone, on some panels of the mesh on which `whole` is. `diagonal` is that one's, at their
  /// nodes.
  LayerOperator(const MeshPart& part, const LayerOperator& whole, std::vector<Complex> diagonal);

  [[nodiscard]] const Targets& targets() const { return targets_; }
  /// The factor of f at each target.
  [[nodiscard]] const std::vector<Complex>& diagonal() const { return diagonal_; }
  /// `f` is at a rank's nodes, and `out` at its targets.
  struct Load {
    std::span<const Complex> f;
    std::span<Complex> out;
  };
  /// One pass serves all the loads.
  void apply(std::span<const Load> loads, Precision precision) const;
  void apply(std::span<const Complex> f, std::span<Complex> out,
             Precision precision = Precision::full) const {
    apply(std::array{Load{f, out}}, precision);
  }
  /// For targets that are the nodes: adds the adjoint of `y`.
  void add_adjoint(std::span<const Complex> y, std::span<Complex> f, Precision precision) const;
  /// For targets that are the nodes: the coefficients, by rows, of f at some own nodes in the values at
  /// others. The sources must rise.
  void block(std::span<const Index> own_nodes, std::span<const Index> sources, std::span<Complex> out) const;

 private:
  /// The correction at one of a panel's targets.
  struct NearTarget {
    int target;
    bool is_close;
    const GroupValues* correction;
  };
  void find_near_weights();
  /// No target further from the panel needs near weights.
  [[nodiscard]] double reach_of(const Panel& panel, const PanelMap& map) const;

  std::vector<NearTarget> near_targets(Index source, const Panel& panel, const PanelMap& map, Index target);
  /// ∮ f dζ/(ζ − z).
  void integrate(std::span<const Load> loads, Precision precision) const;

  const MeshPart& part_;
  const Mesh& mesh_;
  Targets targets_;
  double near_ellipse_;
  bool shares_weights_;
  std::optional<CauchySum> sum_;

  /// The second list has those that low precision does without.
  std::array<NearCorrections, 2> near_;
  std::vector<Complex> diagonal_;
  /// The first two by panel and then by load, and the last by load and then by ghost.
  mutable std::vector<GroupValues> charges_, sums_, at_ghosts_;
};

}  // namespace szego
