#pragma once

#include <span>

#include "adaptive/system.hpp"
#include "base/parallel/petsc.hpp"
#include "equations/laplace/relation/relation.hpp"

namespace szego {

/// Undoes the chains in which Kirchhoff's law ties the scalar unknowns along a loop with many junctions.
class ScalarScaling final : public CoarseModel {
 public:
  /// Local. The relation must outlive it.
  explicit ScalarScaling(const PanelRelation& relation);

  [[nodiscard]] Index added() const override { return 0; }
  void scale_columns(std::span<double> y) const override { divide(MatBackwardSolve, y); }
  void scale_columns_transposed(std::span<double> y) const override { divide(MatForwardSolve, y); }
  void scale_rows(std::span<double> /*rows*/) const override {}
  void scale_rows_transposed(std::span<double> /*rows*/) const override {}
  void guess_from(std::span<const double> rows, std::span<double> y) const override;

 private:
  void divide(PetscErrorCode (*solve)(Mat, Vec, Vec), std::span<double> y) const;

  const PanelRelation& relation_;
  /// On the rank that owns the scalars, if any of them are tied.
  Matrix factor_;
  Vector right_, left_;
};

}  // namespace szego
