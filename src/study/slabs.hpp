#pragma once

#include <span>

#include "base/numerics/range.hpp"
#include "base/parallel/comm.hpp"
#include "method/stored_solution.hpp"

namespace szego {

/// Whether so many rows are written by all ranks. Rank 0 gathers and writes fewer faster than a parallel file
/// opens.
inline bool needs_slabs(const Comm& comm, Index rows) {
  constexpr Index most_gathered = 1 << 15;
  return comm.size() > 1 && rows > most_gathered;
}

/// Collective: puts the rows of an array in order. A rank comes with those of its `places` in the whole
/// array, one after the other. It leaves with a slab if the array is `in_slabs`, and otherwise rank 0 gets
/// all.
void put_in_order(const Comm& comm, std::span<const Range> places, bool in_slabs, StoredArray& array);

}  // namespace szego
