#pragma once

#include "equations/laplace/relation/relation.hpp"

namespace szego {

/// Collective: the relation as a dense matrix, of which each rank computes and holds its rows. Each must
/// hold the whole mesh.
Matrix assemble(const PanelRelation& relation);

}  // namespace szego
