#pragma once

#include <span>

#include "base/parallel/comm.hpp"
#include "equations/laplace/conditions/data_error.hpp"
#include "equations/laplace/relation/dof_map.hpp"

namespace szego {

/// Collective: throws InputError if the fluxes and the sources of a piece on which no wall fixes u do not
/// balance. Each rank gives its share of the spans, with their errors.
void require_no_net_flux(const Comm& comm, const Border& border, const DofMap& dofs,
                         std::span<const Span> spans, std::span<const DataError> errors);

}  // namespace szego
