#pragma once

#include "parallel/comm.hpp"

namespace szego {

/// The bytes that this process may use if it were alone on its node: the least of the physical memory, its
/// control group's limit and SZEGO_NODE_MEMORY.
double node_memory();
/// Collective: the bytes that each rank can count on, with its node's memory shared out and ulimit obeyed.
double memory_per_rank(const Comm& comm);

/// The most bytes this process has had resident since the last reset.
double peak_memory();
/// Returns freed memory to the system and restarts the peak, where the system allows it.
void reset_peak_memory();

}  // namespace szego
