#pragma once

#include <span>
#include <string>
#include <vector>

#include "panels/field/panel_field.hpp"
#include "panels/solution/adaptive_solve.hpp"
#include "szego/general_solve.hpp"

namespace szego {

/// A solution in the user's units, with its loops' constants recovered and its free constants fixed.
class RecoveredSolution {
 public:
  /// `measure` weighs the nodes of the first loop in the mean that a free constant makes zero. If it is
  /// empty, arc length does; in an unbounded domain f − far vanishes at infinity instead.
  RecoveredSolution(const MeshSolution& solved, const Runs& runs, std::span<const double> measure);

  /// Without the border's level.
  [[nodiscard]] BoundaryRepresentation representation() const;
  [[nodiscard]] std::vector<WallReport> wall_reports(std::vector<std::string>& warnings) const;
  /// The largest error on the boundary against the problem's exact solution, after removing a free constant.
  [[nodiscard]] double error() const;

 private:
  /// What must be added to the state's f on a loop.
  [[nodiscard]] Complex level(Index loop) const { return constant_ - solved_.misfit.loop_means[loop]; }
  [[nodiscard]] double scalar(Index which) const {
    return which < 0 ? 0 : solved_.state[solved_.state.scalar_slot(which)];
  }
  [[nodiscard]] Complex mean_on_first_loop(std::span<const double> measure) const;

  const MeshSolution& solved_;
  const Mesh& mesh_;
  const Border& border_;
  const Runs& runs_;
  Complex constant_ = 0;
};

}  // namespace szego
