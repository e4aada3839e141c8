#pragma once

#include <vector>

#include "base/parallel/comm.hpp"
#include "equations/laplace/conditions/border.hpp"

namespace szego {

/// Collective: follows the far field along the walls. It gives the faces their fluxes, and a detour to each
/// vertex at which the far field is singular. Returns a rank's part of the fewest panels that resolve it and
/// the shape. Throws InputError where it is unbounded on a wall, or has a cut that changes a wall's
/// condition.
std::vector<Span> survey_far_field(const Comm& comm, Border& border);

/// A quadrature node on an arc through the domain.
struct ArcNode {
  ExtendedPoint z;
  Complex dz;
};
/// The detour round the start of a face.
std::vector<ArcNode> detour_nodes(const Border& border, Index face);
/// Whether a detour leaves this panel out.
bool is_bypassed(const Border& border, const Span& span);

}  // namespace szego
