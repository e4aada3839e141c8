#pragma once

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "adaptive/block_matrix.hpp"
#include "base/numerics/dense.hpp"
#include "equations/laplace/relation/relation.hpp"

namespace szego {

/// The entries of the system among some panels, in a form whose far parts are those of the Cauchy integral
/// alone.
///
/// What a Robin condition carries into a panel is an unknown here, with a heavy row that joins it to the
/// next.
class RelationBlock final : public BlockMatrix {
 public:
  /// Of some own panels. The relation must outlive it.
  RelationBlock(const PanelRelation& relation, std::vector<Index> panels);
  /// Of any ranks' panels, with their records.
  RelationBlock(const PanelRelation& relation, std::vector<Span> spans, std::span<const double> records);

  /// f at one node of the mesh.
  using Term = std::pair<Index, Complex>;
  /// What a unit in a column of a panel gives.
  [[nodiscard]] const std::vector<Term>& terms_of(Index column) const { return terms_[column]; }

  [[nodiscard]] Index partner(Index k) const override;
  [[nodiscard]] bool carries(Index k) const override { return carries_[k]; }
  [[nodiscard]] std::vector<double> record_of(Index k) const override;
  [[nodiscard]] DenseMatrix entries(std::span<const Index> rows,
                                    std::span<const Index> columns) const override;
  [[nodiscard]] DenseMatrix moments(const Proxy& proxy, std::span<const Index> columns) const override;
  [[nodiscard]] DenseMatrix powers(const Proxy& proxy, std::span<const Index> rows) const override;

 private:
  // Of a panel. The last of each is for a Robin condition.
  static constexpr int rows_each = 2 * order + 1;
  static constexpr int columns_each = order + 1;

  /// What gives the entries on panels that have come from several ranks.
  struct Visitors;

  RelationBlock(const PanelRelation& relation, std::shared_ptr<const Visitors> visitors);
  void find_columns(const PanelRelation& relation, const PanelCompletion& completion,
                    std::span<const double> loop_weights);
  void add_columns_of(Index k, const DofMap& dofs, const PanelCompletion& completion);
  [[nodiscard]] Index index_of(Index panel) const;
  /// The index of the panel before the kth round its loop, or −1 if that is not in the block.
  [[nodiscard]] Index before(Index k) const;
  [[nodiscard]] Index node_of_row(Index row) const;

  std::shared_ptr<const Visitors> visitors_;
  const LayerOperator& integral_;
  /// By panel: whether it carries, and the weight of its loop.
  std::vector<bool> carries_;
  std::vector<double> loop_weights_;
  /// By column of a panel: the f that it gives; and the row that it joins, with its entry there.
  std::vector<std::vector<Term>> terms_;
  std::vector<std::pair<Index, double>> outflows_;
};

}  // namespace szego
