#pragma once

#include <span>
#include <vector>

#include "equations/laplace/conditions/border.hpp"
#include "equations/laplace/conditions/fan_modes.hpp"
#include "equations/laplace/field/domain_field.hpp"
#include "equations/laplace/solution/spread_field.hpp"

namespace szego {

/// One mode ρ^λ·g(θ) of one corner, with the sum over an arc that tells its coefficient.
///
/// The sum is Green's identity with the adjoint mode, to which the corner's other modes add nothing. It is
/// taken on halving arcs. Their differences take off the constant in u, and Richardson's method takes off the
/// powers that data and curved sides bring.
struct ModeStudy {
  /// The sum is Σ of_u·u + radius·of_gradient·∇u, at vertex + radius·arm.
  struct Node {
    std::size_t wedge;
    Complex arm;
    double of_u;
    Complex of_gradient = 0;
  };

  double exponent;
  std::vector<Node> nodes;
  /// The faces that leave the vertex, and the uniform gradient that the data give the wedge of each.
  std::vector<Index> wedges{};
  std::vector<Complex> gradients{};
  double error_of_gradients = 0;
  /// That of the widest arc, and how far u may be off there.
  double radius = 0, error = 0;
  /// Curved sides and Robin's condition follow each mode with others, whose exponents are greater by 1, 2, ….
  bool has_companions = false;

  double coefficient = not_a_number, error_of_coefficient = infinity;
};

/// The modes of a plain wedge with λ below `bound`, from the one of this `number` on. Each g peaks at 1.
std::vector<ModeStudy> modes_of_wedge(const Border& border, Index face, int number, double bound);

/// Those of any fan. Their coefficients are on the scale of u, but serve only to tell whether they are 0.
std::vector<ModeStudy> modes_of_fan(const Border& border, const Fan& fan, double bound);

/// Collective: fills in the coefficients of a rank's own studies. The field must still lack the cells'
/// levels.
void measure_modes(const Border& border, const SpreadField& field, std::span<ModeStudy> studies);

/// What the studies found of a corner's modes must be this many times its error to count.
inline constexpr double clear_of_error = 10;

}  // namespace szego
