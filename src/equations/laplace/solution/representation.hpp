#pragma once

#include <span>
#include <string>
#include <vector>

#include "equations/laplace/field/domain_field.hpp"
#include "equations/laplace/solution/mesh_solution.hpp"
#include "szego/general_solve.hpp"

namespace szego {

/// A solution in the user's units, with its loops' constants recovered and its free constants fixed.
class RecoveredSolution {
 public:
  /// `measure` weighs the nodes of the first loop in the mean that a free constant makes zero. If it is
  /// empty, arc length does; in an unbounded domain f − far vanishes at infinity instead.
  explicit RecoveredSolution(const MeshSolution& solved, std::span<const double> measure = {});

  // These two are without the cells' levels.
  [[nodiscard]] BoundaryRepresentation representation(Index number = 0) const;
  [[nodiscard]] DomainField field() const;
  /// Adds the levels, and the constants that make v continuous from cell to cell.
  void finish(DomainField& field) const;

  [[nodiscard]] std::vector<WallReport> wall_reports(std::vector<std::string>& warnings) const;
  /// The whole u at a panel's t.
  [[nodiscard]] double u_at(Index panel, double t) const;
  /// What u less the far field tends to in an unbounded cell.
  [[nodiscard]] double u_at_infinity(Index number) const;
  /// ∫ u dA over a bounded cell.
  [[nodiscard]] double integral(Index number) const;
  /// On a lattice, without sources: ∫ σ∇u dA over its cell, floating conductors included.
  [[nodiscard]] Complex total_current() const;
  /// The largest error on the boundary against the problem's exact solution, after removing a free constant.
  [[nodiscard]] double error() const;

 private:
  /// What must be added to the state's f on a loop.
  [[nodiscard]] Complex level(Index loop) const {
    return constants_[border_.cell_of_loop(loop)] - solved_.misfit.loop_means[loop];
  }
  [[nodiscard]] double scalar(Index which) const { return solved_.state.scalar(which); }
  [[nodiscard]] Complex mean_on_first_loop(Index cell, std::span<const double> measure) const;
  /// What a piece on which no wall fixes u has too much, in the user's units.
  [[nodiscard]] double excess_of_piece(Index piece) const;
  void add_offsets(std::vector<WallReport>& reports, std::vector<std::string>& warnings) const;

  const MeshSolution& solved_;
  const Mesh& mesh_;
  const Border& border_;
  const DofMap& dofs_;
  /// By cell.
  std::vector<Complex> constants_;
};

}  // namespace szego
