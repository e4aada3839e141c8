#pragma once

#include "szego/options.hpp"

namespace szego {

/// Whether a look at the data shows that no N can meet the tolerance: they jump or kink, or they change where
/// the map crowds. It does not communicate.
bool is_beyond_reach(const Problem& problem, const Options& options);

}  // namespace szego
