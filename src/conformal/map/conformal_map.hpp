#pragma once

#include "base/parallel/comm.hpp"
#include "shapes/curves/curves_domain.hpp"

namespace szego {

/// For each curve. A map that needs more than the second is far dearer than panels.
inline constexpr Index most_nodes_of_map = Index{1} << 18;
inline constexpr Index most_nodes_beside_panels = 16384;

/// Throws InputError unless the inner curve lies strictly inside the outer one.
void require_ring(const CurvePair& curves);

/// Collective: maps the ring between two curves onto an annulus by a boundary integral equation, refining
/// each curve's nodes until the map is at rounding level. Throws Error where no number of nodes within reach
/// gives one.
DomainPtr map_ring(const Comm& comm, CurvePair curves, Index most_nodes = most_nodes_of_map);

}  // namespace szego
