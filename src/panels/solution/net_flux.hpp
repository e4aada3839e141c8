#pragma once

#include <span>

#include "panels/relation/runs.hpp"
#include "panels/solution/data_error.hpp"

namespace szego {

/// Throws InputError if the fluxes and the sources of a piece on which no wall fixes u do not balance. The
/// errors are those of the spans.
void require_no_net_flux(const Border& border, const Runs& runs, std::span<const Span> spans,
                         std::span<const DataError> errors);

}  // namespace szego
