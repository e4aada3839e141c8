#pragma once

#include <cstdint>
#include <span>

#include "szego/types.hpp"

namespace szego {

/// What one round of solving and marking came to.
struct RoundRecord {
  double defect;
  Index panels;
  /// Of the mesh that would come next.
  Index next_panels;
};

/// A round is idle unless it halves the defect of the last one that was not.
struct IdleCount {
  int idle_rounds = 0;
  double defect_to_beat = infinity;

  explicit IdleCount(std::span<const RoundRecord> history);
  /// Whether a round with this defect should first give LSQR every chance.
  [[nodiscard]] bool calls_for_patience(double defect) const;
};

enum class Verdict : std::uint8_t { refine, stalled, too_many_nodes };

/// Whether a refinement that has not met its tolerance goes on. It knows no equation and no mesh.
struct StopRule {
  /// Below this defect, refinement is given up sooner.
  double rounding_level;
  /// At an eigenvalue the data may have no solution on any mesh.
  bool may_have_no_solution;
  Index most_panels;

  [[nodiscard]] Verdict after(std::span<const RoundRecord> history) const;
};

}  // namespace szego
