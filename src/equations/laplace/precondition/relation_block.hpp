#pragma once

#include <span>
#include <utility>
#include <vector>

#include "adaptive/block_matrix.hpp"
#include "base/numerics/dense.hpp"
#include "equations/laplace/precondition/margin.hpp"
#include "equations/laplace/relation/relation.hpp"

namespace szego {

/// The entries of the system on some of a rank's own panels, in a form whose far parts are those of the
/// Cauchy integral alone.
///
/// What a Robin condition carries into a panel is an unknown here, with a heavy row that joins it to the
/// next. Each mean of f that stands in for the relation's is a row.
class RelationBlock final : public BlockMatrix {
 public:
  /// The relation must outlive it.
  RelationBlock(const PanelRelation& relation, std::vector<Index> panels);
  /// For a block of all panels: adds the constraints, the loops' free constants, and the scalars' columns as
  /// the relation has them, summed by colour.
  void complete(const ScalarReaches& reaches, std::span<const std::vector<double>> scalar_columns);

  [[nodiscard]] Index partner(Index k) const override;
  [[nodiscard]] bool carries(Index k) const override { return carries_[k]; }
  [[nodiscard]] Range margin_rows() const override;
  [[nodiscard]] Range margin_columns() const override;
  [[nodiscard]] std::span<const Index> cells_of_row(Index row) const override;
  [[nodiscard]] std::span<const Index> cells_of_column(Index column) const override;
  [[nodiscard]] Index own_column(Index column) const override;
  [[nodiscard]] DenseMatrix entries(std::span<const Index> rows,
                                    std::span<const Index> columns) const override;
  [[nodiscard]] DenseMatrix moments(const Proxy& proxy, std::span<const Index> columns) const override;
  [[nodiscard]] DenseMatrix powers(const Proxy& proxy, std::span<const Index> rows) const override;

 private:
  // Of a panel. The last of each is for a Robin condition.
  static constexpr int rows_each = 2 * order + 1;
  static constexpr int columns_each = order + 1;

  /// f at one node of the mesh.
  using Term = std::pair<Index, Complex>;
  /// One part of the mean on a loop.
  struct Mean {
    Index loop, cell;
    int part;
  };

  [[nodiscard]] Index index_of(Index panel) const;
  [[nodiscard]] Index node_of_row(Index row) const;
  void find_carriers();
  void add_columns_of(Index k);
  [[nodiscard]] double entry_of_constraint(Index number, Index unknown) const;
  [[nodiscard]] double entry_of_scalar(Index row, Index scalar) const;
  /// Any entry but that of a node's row and a panel's column.
  [[nodiscard]] double other_entry(Index row, Index column) const;

  const PanelRelation& relation_;

  std::vector<bool> carries_;
  /// By column of a panel: the f that it gives; and the row that it joins, with its entry there.
  std::vector<std::vector<Term>> terms_;
  std::vector<std::pair<Index, double>> outflows_;
  std::vector<Mean> means_;
  std::vector<std::vector<Index>> cells_of_constraints_;
  std::vector<ScalarColumn> scalars_;
  bool is_complete_ = false;
};

}  // namespace szego
