#pragma once

#include <vector>

#include "equations/laplace/relation/dof_map.hpp"
#include "mesh/mesh_part.hpp"

namespace szego {

/// A rank's panels in a row on one ConditionArc. Under a flux condition W passes backwards along the arc, and
/// so from run to run.
struct ArcPiece {
  const ConditionArc* arc;
  /// The panels go on at `loop_start` once they reach `loop_end`.
  Index first, count, loop_start, loop_end;
  /// Its shared run, if W comes to it from the next one; and the same if W goes on to the one before.
  /// Otherwise −1.
  Index takes = -1, gives = -1;

  template <class Visit>
  void for_each_panel(bool backwards, const Visit& visit) const {
    for (Index step = 0; step < count; ++step) {
      const Index panel = first + (backwards ? count - 1 - step : step);
      visit(panel < loop_end ? panel : panel - loop_end + loop_start);
    }
  }
};

/// Those of Neumann sides come last, since they need their twins' W. `dofs` must outlive them.
std::vector<ArcPiece> pieces_of(const MeshPart& part, const DofMap& dofs);

/// How W passes along the shared runs: at a run's start it is its gain times W at its end, plus what the run
/// adds.
class RunChain {
 public:
  /// Collective. Each rank gives the gains of its own runs, and 0 for the others. The part must outlive it.
  RunChain(const MeshPart& part, std::vector<double> gains, bool is_needed);

  /// Whether any arc with a flux condition is shared.
  [[nodiscard]] bool is_needed() const { return is_needed_; }
  [[nodiscard]] double gain(Index run) const { return gains_[run]; }
  /// Collective: W at the end of each run, from what this rank's runs add.
  [[nodiscard]] std::vector<double> inflows(std::vector<double> added) const;
  /// The transpose.
  [[nodiscard]] std::vector<double> inflows_transposed(std::vector<double> at_ends) const;

 private:
  const MeshPart& part_;
  std::vector<double> gains_;
  bool is_needed_;
};

}  // namespace szego
