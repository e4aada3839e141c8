#pragma once

#include <array>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "base/numerics/dense.hpp"
#include "conformal/precondition/robin_bands.hpp"
#include "conformal/relation/global_relation.hpp"

namespace szego {

/// The right preconditioner, x = P y. The modes pass through a multiplier that removes the geometry, and then
/// through ModeCoupling. In this order the coupling's large entries meet the block that they invert directly,
/// which in a narrow gap saves a third of the iterations. The few scalars are orthonormalised exactly. All is
/// collective.
class Preconditioner {
 public:
  /// `inverse_weights` has a series for each curve, or none if the rows carry no weight.
  Preconditioner(const SystemIndex& index, const Completion& completion, const GlobalRelation& relation,
                 const Domain& domain, const Options& options, std::span<const Series> inverse_weights);

  [[nodiscard]] Unknowns apply(Unknowns y) const { return apply(std::move(y), false); }
  [[nodiscard]] Unknowns apply_transpose(Unknowns x) const { return apply(std::move(x), true); }

 private:
  [[nodiscard]] Unknowns apply(Unknowns y, bool transpose) const;
  void orthonormalise_scalars(const GlobalRelation& relation);
  [[nodiscard]] std::vector<double> scalars_of(const Unknowns& unknowns, bool transpose) const;
  void divide_by_weight(std::array<Series, 2>& x) const;

  const SystemIndex& index_;
  ModeCoupling coupling_;
  std::vector<Multiplier> inverse_weights_;
  std::optional<RobinBands> robin_;
  DenseMatrix scalar_basis_;
};

}  // namespace szego
