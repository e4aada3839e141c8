#pragma once

#include "equations/laplace/precondition/relation_block.hpp"

namespace szego {

/// For a block of the relation's own panels. Each mean of f that stands in for the relation's is a row. If
/// the panels `are_all`, it is collective, and adds the constraints, the scalars and the loops' free
/// constants.
Margin margin_of(const PanelRelation& relation, const RelationBlock& block, bool are_all);

}  // namespace szego
