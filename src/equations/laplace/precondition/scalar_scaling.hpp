#pragma once

#include <span>

#include "base/parallel/petsc.hpp"
#include "equations/laplace/relation/relation.hpp"

namespace szego {

/// Undoes the chains in which Kirchhoff's law ties the scalar unknowns along a loop with many junctions.
class ScalarScaling {
 public:
  /// It ties only the scalars that one rank owns, as those of one loop are. All but the constructor is local.
  /// The relation must outlive it.
  explicit ScalarScaling(const PanelRelation& relation);

  // These multiply a rank's columns by L⁻ᵀ, by L⁻¹ and by G⁻¹.
  void scale_columns(std::span<double> y) const { divide(MatBackwardSolve, y); }
  void scale_columns_transposed(std::span<double> y) const { divide(MatForwardSolve, y); }
  void scale_guess(std::span<double> y) const { divide(MatSolve, y); }

 private:
  void divide(PetscErrorCode (*solve)(Mat, Vec, Vec), std::span<double> y) const;

  const PanelRelation& relation_;
  /// If any of them are tied.
  Matrix factor_;
  Vector right_, left_;
};

}  // namespace szego
