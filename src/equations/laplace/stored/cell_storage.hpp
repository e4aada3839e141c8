#pragma once

#include "equations/laplace/field/domain_field.hpp"
#include "method/stored_solution.hpp"
#include "szego/domain.hpp"

namespace szego {

/// A solution that is one holomorphic function is stored as panels alone. Any other has the method "cells",
/// which releases that know no cells refuse to evaluate.
StoredSolution store_cells(const DomainField& field, const DomainRecord& domain, bool has_powers);
bool holds_cells(const StoredSolution& stored);
/// For either.
DomainField restore_cells(StoredSolution stored);

}  // namespace szego
