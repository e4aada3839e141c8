#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "equations/laplace/solution/misfit.hpp"

namespace szego {

/// A solution of which each rank has its part.
struct SpreadSolution {
  std::shared_ptr<const MeshPart> part;
  BoundaryState state;
  PanelMisfit misfit;
  std::vector<Index> own_scalars{};
};

/// The relation on one mesh, as the adaptive loop takes it.
class LaplaceSystem final : public System {
 public:
  /// Collective. `data_errors` are for the rank's own panels, and the data are divided by `scale`. What it is
  /// given by reference must outlive it.
  LaplaceSystem(const Border& border, const DofMap& dofs, std::shared_ptr<const MeshPart> part,
                const LayerOperator& at_nodes, std::vector<DataError> data_errors, double scale,
                double sum_tolerance, std::optional<SpreadSolution>& best);

  [[nodiscard]] const MeshPart& part() const override { return *part_; }
  [[nodiscard]] Extent rows() const override { return relation_.rows(); }
  [[nodiscard]] Extent columns() const override { return relation_.columns(); }
  [[nodiscard]] int unknowns_at_node() const override { return 1; }
  [[nodiscard]] double column_weight(Index own_column) const override {
    return relation_.column_weights()[own_column];
  }
  [[nodiscard]] std::span<const Index> own_scalars() const override { return relation_.own_scalars(); }
  void multiply(std::span<const double> y, std::span<double> rows, Precision precision) const override {
    relation_.multiply(y, rows, precision);
  }
  void multiply_block(std::span<const Product> products, Precision precision) const override;
  void multiply_transpose(std::span<const double> rows, std::span<double> y,
                          Precision precision) const override {
    relation_.multiply_transpose(rows, y, precision);
  }
  void multiply_local_transpose(std::span<const double> rows, std::span<double> y) const override {
    relation_.multiply_local_transpose(rows, y);
  }

  [[nodiscard]] std::unique_ptr<BlockMatrix> block(std::vector<Index> panels) const override;
  [[nodiscard]] std::unique_ptr<BlockMatrix> block_on(std::vector<Span> spans,
                                                      std::span<const double> records) const override;
  [[nodiscard]] Margin margin_of(const BlockMatrix& block, bool are_all) const override;
  [[nodiscard]] std::unique_ptr<CoarseModel> coarse_model() const override;
  void find_residual(std::span<const double> y, std::span<double> rows, Precision precision) override {
    loop_means_ = relation_.find_residual(y, rows, precision);
  }
  Misfit estimate(std::span<const double> y) override {
    return static_cast<const Misfit&>(estimated(y).misfit);
  }
  Misfit measure(std::span<const double> y, const MeshSums& between_nodes) override;
  void keep() override;

 private:
  [[nodiscard]] SpreadSolution estimated(std::span<const double> y) const;

  std::shared_ptr<const MeshPart> part_;
  std::vector<DataError> data_errors_;
  double scale_, sum_tolerance_;
  PanelRelation relation_;
  /// Of the last residual.
  std::vector<Complex> loop_means_;

  std::optional<SpreadSolution> measured_;
  std::optional<SpreadSolution>& best_;
};

}  // namespace szego
