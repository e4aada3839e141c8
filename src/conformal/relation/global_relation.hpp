#pragma once

#include <array>
#include <memory>

#include "conformal/conditions/completion.hpp"
#include "conformal/relation/row_kernels.hpp"

namespace szego {

/// The real system A x = b. All is collective.
class GlobalRelation {
 public:
  GlobalRelation() = default;
  GlobalRelation(const GlobalRelation&) = delete;
  GlobalRelation& operator=(const GlobalRelation&) = delete;
  virtual ~GlobalRelation() = default;

  virtual void multiply(Unknowns x, Vec rows) const = 0;
  [[nodiscard]] virtual Unknowns multiply_transpose(Vec rows) const = 0;
  /// A as a PETSc matrix.
  /// Collective.
  [[nodiscard]] virtual Mat matrix() const = 0;
  [[nodiscard]] virtual Vec right_hand_side() const = 0;
  /// Roughly ‖b‖ if the two curves' terms in it did not cancel.
  [[nodiscard]] virtual double magnitude() const = 0;
};

// `index` and `completion` must outlive the relation.

/// For the conformal basis, where `weight` is √Ψ′ on both circles.
std::unique_ptr<GlobalRelation> matrix_free_relation(const SystemIndex& index, const Completion& completion,
                                                     double r, const std::array<Trace, 2>& weight,
                                                     const BoundaryValues& known);
std::unique_ptr<GlobalRelation> assembled_relation(const SystemIndex& index, const Completion& completion,
                                                   RowKernels& kernels, const BoundaryValues& known);

}  // namespace szego
