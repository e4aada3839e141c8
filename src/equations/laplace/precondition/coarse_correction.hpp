#pragma once

#include <deque>
#include <span>

#include "adaptive/system.hpp"
#include "equations/laplace/precondition/conductor_scaling.hpp"
#include "equations/laplace/precondition/scalar_scaling.hpp"

namespace szego {

/// The scaling of the scalars, and that of the conductors in each cell that has many.
class CoarseCorrection final : public CoarseModel {
 public:
  /// Collective. The relation must outlive it.
  explicit CoarseCorrection(const PanelRelation& relation);

  [[nodiscard]] Index added() const override { return added_; }
  void scale_columns(std::span<double> y) const override;
  void scale_columns_transposed(std::span<double> y) const override;
  void scale_rows(std::span<double> rows) const override;
  void scale_rows_transposed(std::span<double> rows) const override;
  void guess_from(std::span<const double> rows, std::span<double> y) const override;

 private:
  const PanelRelation& relation_;
  ScalarScaling scalars_;
  std::deque<ConductorScaling> cells_;
  Index added_ = 0;
};

}  // namespace szego
