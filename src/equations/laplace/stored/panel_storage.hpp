#pragma once

#include <memory>

#include "base/formula/holomorphic.hpp"
#include "equations/laplace/field/panel_field.hpp"
#include "method/stored_solution.hpp"
#include "szego/domain.hpp"

namespace szego {

/// The names under which a solution on panels is stored; docs/results.md describes them.

/// `domain` has the far field as its formula. Power panels need arrays of their own.
StoredSolution store_panels(const BoundaryRepresentation& boundary, const DomainRecord& domain,
                            bool has_powers = false);
bool holds_panels(const StoredSolution& stored);
BoundaryRepresentation restore_boundary(StoredSolution& stored);
Holomorphic restore_far_field(const StoredSolution& stored);
std::shared_ptr<const PanelField> restore_panels(StoredSolution stored);

}  // namespace szego
