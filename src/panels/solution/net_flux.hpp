#pragma once

#include <span>

#include "panels/relation/runs.hpp"
#include "panels/solution/data_error.hpp"
#include "parallel/comm.hpp"

namespace szego {

/// Collective: throws InputError if the fluxes and the sources of a piece on which no wall fixes u do not
/// balance. Each rank gives its share of the spans, with their errors.
void require_no_net_flux(const Comm& comm, const Border& border, const Runs& runs,
                         std::span<const Span> spans, std::span<const DataError> errors);

}  // namespace szego
