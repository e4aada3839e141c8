#pragma once

#include "numerics/dense.hpp"
#include "solver/global_relation.hpp"
#include "solver/robin_bands.hpp"
#include "solver/weights.hpp"

namespace szego {

/// The right preconditioner, x = P y. The modes pass through ModeCoupling and then a multiplier that removes
/// the geometry. The few scalars are orthonormalised exactly. All is collective.
class Preconditioner {
 public:
  Preconditioner(const Shape& shape, const BoundaryMap& map, const GlobalRelation& relation, Weights& weights,
                 const Options& options);

  [[nodiscard]] Unknowns apply(Unknowns y) const;
  [[nodiscard]] Unknowns apply_transpose(Unknowns x) const;

 private:
  void orthonormalise_scalars(const GlobalRelation& relation);
  [[nodiscard]] std::vector<double> scalars_of(const Unknowns& unknowns, bool transpose) const;
  void multiply(std::array<Series, 2>& x, bool transpose) const;

  const Shape& shape_;
  ModeCoupling coupling_;
  std::vector<Multiplier> inverse_weights_;
  std::optional<RobinBands> robin_;
  /// Where the outer mean is no unknown: the scalar that forms the free constant together with it.
  std::optional<Scalar> gauge_partner_;
  DenseMatrix scalar_basis_;
};

}  // namespace szego
