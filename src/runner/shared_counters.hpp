#pragma once

#include "parallel/comm.hpp"

namespace szego {

/// Integers that any rank can add to at any time, by one-sided MPI, so that no rank has to be a master.
class SharedCounters {
 public:
  /// Collective, and so is the destructor.
  SharedCounters(const Comm& comm, int count);
  SharedCounters(const SharedCounters&) = delete;
  SharedCounters& operator=(const SharedCounters&) = delete;
  ~SharedCounters();

  /// False where the MPI library offers no one-sided communication. Each rank then counts for itself.
  [[nodiscard]] bool are_shared() const { return window_ != MPI_WIN_NULL; }
  /// Returns the value before the addition.
  Index add(int counter, Index amount);

 private:
  MPI_Win window_ = MPI_WIN_NULL;
  std::vector<Index> local_;
};

}  // namespace szego
