#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "panels/precondition/block_factors.hpp"
#include "panels/precondition/coarse_correction.hpp"

namespace szego {

/// Turns the system A y = b into S A P z = S b, with y = P z. All is collective.
class PanelPreconditioner {
 public:
  /// Without `active`, S and P are the identity. The relation must outlive it.
  PanelPreconditioner(const PanelRelation& relation, bool active);

  [[nodiscard]] double narrowest_gap() const { return blocks_ ? blocks_->narrowest_gap() : infinity; }
  /// Of S A P.
  [[nodiscard]] Extent rows() const { return with_added(relation_.rows()); }
  [[nodiscard]] Extent columns() const { return with_added(relation_.columns()); }
  /// Both this and A must outlive the result.
  [[nodiscard]] Matrix around(Mat matrix) const;

  void multiply_by_P(Vec in, Vec out, bool transposed) const;
  void multiply_by_S(Vec in, Vec out, bool transposed) const;

 private:
  [[nodiscard]] Extent with_added(Extent extent) const;
  /// Passes a vector's entries through `change`, padded with zeros to `size`, and cuts them to fit `out`.
  void pass(Vec in, Index size, const std::function<void(std::span<double>)>& change, Vec out) const;

  const PanelRelation& relation_;
  std::optional<CoarseCorrection> coarse_;
  std::optional<BlockFactors> blocks_;
  mutable std::vector<double> entries_;
};

}  // namespace szego
