#include "equations/laplace/solution/laplace_system.hpp"

#include <utility>

#include "equations/laplace/precondition/coarse_correction.hpp"
#include "equations/laplace/precondition/margin.hpp"

namespace szego {

LaplaceSystem::LaplaceSystem(const Border& border, const DofMap& dofs, std::shared_ptr<const MeshPart> part,
                             const LayerOperator& at_nodes, std::vector<DataError> data_errors, double scale,
                             double sum_tolerance, std::optional<SpreadSolution>& best)
    : part_(std::move(part)),
      data_errors_(std::move(data_errors)),
      scale_(scale),
      sum_tolerance_(sum_tolerance),
      relation_(border, *part_, at_nodes, dofs, scale, sum_tolerance),
      best_(best) {}

void LaplaceSystem::multiply_block(std::span<const Product> products, Precision precision) const {
  std::vector<PanelRelation::Product> block;
  for (const auto& [system, y, rows] : products)
    block.push_back({&dynamic_cast<const LaplaceSystem&>(*system).relation_, y, rows});
  PanelRelation::multiply(block, precision);
}

std::unique_ptr<BlockMatrix> LaplaceSystem::block(std::vector<Index> panels) const {
  return std::make_unique<RelationBlock>(relation_, std::move(panels));
}

std::unique_ptr<BlockMatrix> LaplaceSystem::block_on(std::vector<Span> spans,
                                                     std::span<const double> records) const {
  return std::make_unique<RelationBlock>(relation_, std::move(spans), records);
}

Margin LaplaceSystem::margin_of(const BlockMatrix& block, bool are_all) const {
  return szego::margin_of(relation_, dynamic_cast<const RelationBlock&>(block), are_all);
}

std::unique_ptr<CoarseModel> LaplaceSystem::coarse_model() const {
  return std::make_unique<CoarseCorrection>(relation_);
}

void LaplaceSystem::keep() {
  best_ = std::exchange(measured_, std::nullopt);
  best_->own_scalars = relation_.own_scalars();
}

SpreadSolution LaplaceSystem::estimated(std::span<const double> y) const {
  BoundaryState state = relation_.state_of(y);
  PanelMisfit misfit = estimate_misfit(relation_, state, loop_means_, data_errors_, scale_);
  return {part_, std::move(state), std::move(misfit)};
}

Misfit LaplaceSystem::measure(std::span<const double> y, const MeshSums& between_nodes) {
  measured_.reset();
  SpreadSolution& found = measured_.emplace(estimated(y));
  measure_misfit(relation_, dynamic_cast<const LayerOperator&>(between_nodes), found.state, data_errors_,
                 scale_, sum_tolerance_, found.misfit);
  return static_cast<const Misfit&>(found.misfit);
}

}  // namespace szego
