#pragma once

#include "parallel/comm.hpp"

namespace szego {

/// Long computations call this collectively between steps. It runs the hook, if there is one.
void checkpoint(const Comm& comm);

/// Installs a hook for its lifetime. The hook may throw, on all ranks alike, to abandon the computation.
class CheckpointHook {
 public:
  explicit CheckpointHook(std::function<void(const Comm&)> hook);
  CheckpointHook(const CheckpointHook&) = delete;
  CheckpointHook& operator=(const CheckpointHook&) = delete;
  ~CheckpointHook();
};

}  // namespace szego
