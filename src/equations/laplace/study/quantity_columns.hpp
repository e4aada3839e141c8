#pragma once

#include <span>
#include <string>

#include "method/method.hpp"

namespace szego {

/// The flux through a boundary or a named part.
extern const Column flux_columns;

/// Puts the quantities of an answer's report, which both methods find, into its output and its arrays.
/// `boundaries` are their names.
void put_quantities(std::span<const std::string> boundaries, Answer& answer);

}  // namespace szego
