#pragma once

#include <functional>

#include "base/parallel/comm.hpp"

namespace szego {

/// Long computations call this collectively between steps. It runs the hook, if there is one.
void checkpoint(const Comm& comm);

/// The same for long work that does not communicate. That must run inside Comm::agree, which hands on what
/// the hook throws.
inline void local_checkpoint() { checkpoint(Comm::self()); }

/// How far the case in hand has got. The solvers keep it current, for the hook to show.
struct Headway {
  Index N = 0, iteration = 0;
  /// Of the last solution that was checked.
  double defect = not_a_number, residual = not_a_number;
};
Headway& headway();

/// Installs a hook for its lifetime. The hook may throw, on all ranks alike, to abandon the computation.
class CheckpointHook {
 public:
  explicit CheckpointHook(std::function<void(const Comm&)> hook);
  CheckpointHook(const CheckpointHook&) = delete;
  CheckpointHook& operator=(const CheckpointHook&) = delete;
  ~CheckpointHook();
};

}  // namespace szego
