#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "equations/laplace/quantities/responses.hpp"
#include "equations/laplace/solution/sensitivity.hpp"
#include "equations/laplace/solution/solver.hpp"

namespace szego {

/// The answers that must have the options' digits.
struct Goal {
  enum Kind : std::uint8_t { fluxes_and_energy, energy, capacitances, tensor } kind = fluxes_and_energy;
  /// The walls of the capacitance matrix, and those among them that are a line's signals.
  std::vector<Index> electrodes{}, signals{};
  /// Whether the problem's own data are solved too.
  bool has_own_load = true;
};

struct GoalAnswers {
  /// With its corrections.
  std::optional<MeshSolution> solved;
  FluxMatrix capacitances{};
  EffectiveTensor tensor{};
  std::optional<Sensitivity> sensitivity{};
  /// Why refinement ended short of the digits, if it did.
  std::string shortfall{};
  /// Of all solves.
  Report spent{};
};

/// Whether the answers have dual solutions, and few enough for them to pay.
bool admits_duals(const Border& border, const Goal& goal);

/// Collective: solves all loads on one mesh, which is refined until the corrected answers have their digits.
GoalAnswers solve_to_goal(Solver& solver, const Goal& goal);

}  // namespace szego
