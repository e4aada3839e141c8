#pragma once

#include <span>

#include "base/cauchy/cauchy_sum.hpp"
#include "base/parallel/comm.hpp"

namespace szego {

/// Collective: a Cauchy sum over all ranks' sources. Each group of sources and of targets has the number of
/// its set, such as its cell, and these rise. A target sees only the sources of its own set.
CauchySum spread_sum(const Comm& comm, std::span<const PointGroup> sources,
                     std::span<const Index> sets_of_sources, std::span<const PointGroup> targets,
                     std::span<const Index> sets_of_targets, double tolerance);

}  // namespace szego
