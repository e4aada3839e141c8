#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "cauchy/cauchy_sum.hpp"
#include "panels/border/mesh.hpp"
#include "parallel/series.hpp"

namespace szego {

/// Sums of low precision are good to about five digits, and far faster.
enum class Precision : std::uint8_t { full, low };

/// The same values of t on each of some panels.
struct Targets {
  Range panels;
  std::vector<double> t;
  std::vector<PointGroup> groups;

  Targets(const Mesh& mesh, Range own, std::span<const double> places);
  [[nodiscard]] Index per_panel() const { return std::ssize(t); }
  [[nodiscard]] Index size() const { return panels.size() * per_panel(); }
};

/// f − C₊f at some targets, where C₊ is the Cauchy integral's limit from the target's cell, over that cell's
/// loops. It is exact for a constant.
class LayerOperator {
 public:
  /// The mesh and the targets must outlive it.
  LayerOperator(const Mesh& mesh, const Targets& targets, double tolerance);

  /// Collective on `comm`, whose ranks' targets must make up the mesh. So are the products of low precision,
  /// which need it first.
  void prepare_low_precision(const Comm& comm);

  /// `f` is at all nodes, and the others are at the targets.
  void apply(std::span<const Complex> f, std::span<const Complex> f_at_targets, std::span<Complex> out,
             Precision precision = Precision::full) const;
  /// For targets that are the nodes: adds the adjoint of `y`, which is at all nodes. The ranks' results must
  /// be summed.
  void add_adjoint(std::span<const Complex> y, std::span<Complex> f, Precision precision) const;
  /// For targets that are the nodes: one's coefficients of f at the nodes of some panels, which must rise. It
  /// sees only those of its own cell.
  void row(Index target, std::span<const Index> panels, std::span<Complex> out) const;

 private:
  /// The far sums of one cell, from its panels to the groups of targets on them.
  struct CellSum {
    Range sources, targets;
    CauchySum full;
    std::optional<CauchySum> low{};
  };
  /// From charges_ to sums_.
  void sum(Precision precision) const;
  void find_near_weights(const CellSum& cell);
  void add_near_weights(Index source, const PanelMap& map, Index target_panel);
  /// ∮ f dζ/(ζ − z).
  void integrate(std::span<const Complex> f, std::span<Complex> out, Precision precision) const;

  const Mesh& mesh_;
  const Targets& targets_;
  std::vector<CellSum> cells_;
  /// What the near weights of a panel add to its plain ones at one target. A panel's entries stand together.
  struct NearEntry {
    int source, target;
  };
  std::vector<NearEntry> near_;
  std::deque<GroupValues> corrections_;
  /// The entries of each target, for row().
  mutable std::vector<std::vector<int>> by_target_;
  std::vector<Complex> diagonal_;
  mutable std::vector<GroupValues> charges_, sums_;
};

}  // namespace szego
