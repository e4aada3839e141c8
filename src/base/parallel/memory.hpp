#pragma once

#include "base/parallel/comm.hpp"

namespace szego {

/// The bytes that this process may use if it were alone on its node: the least of the physical memory, its
/// control group's limit and SZEGO_NODE_MEMORY.
double node_memory();
/// Collective: the bytes that each rank can count on, with its node's memory shared out and ulimit obeyed.
double memory_per_rank(const Comm& comm);

/// Makes the allocator keep what is freed. Fresh pages cost more than the arithmetic done on them.
void keep_freed_memory();

/// Asks for huge pages on the heap that the coming work will use, so that PETSc's vectors get them too. It
/// touches no memory, and has an effect only after keep_freed_memory().
void prepare_heap(double bytes);

/// Measures the resident memory of one piece of work, without resetting the peak that outside tools read.
class MemoryMeter {
 public:
  /// Returns to the system what earlier, larger work has left with the allocator.
  MemoryMeter();
  [[nodiscard]] double peak() const;

 private:
  double earlier_peak_;
};

}  // namespace szego
