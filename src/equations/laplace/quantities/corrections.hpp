#pragma once

#include <optional>
#include <span>
#include <vector>

#include "equations/laplace/quantities/terminals.hpp"
#include "equations/laplace/solution/weighted_residual.hpp"

namespace szego {

struct FluxCorrections {
  /// A wall's error is NaN if one of its terminals has no dual.
  std::vector<WeightedResidual> walls;
  std::vector<std::vector<WeightedResidual>> parts;
};

// Those that take a residual are collective.

/// For the fluxes as RecoveredSolution reports them. `duals` are by terminal.
FluxCorrections flux_corrections(const Border& border, const Mesh& mesh, const Residual& residual,
                                 std::span<const Terminal> terminals,
                                 std::span<const std::optional<Dual>> duals);

/// For the total current along `gradient`, which is the mean gradient of the dual.
WeightedResidual current_correction(const Border& border, const Residual& residual, const Dual& dual,
                                    Complex gradient);

/// Whether the energy's dual takes a solve, of levels_alone().
bool energy_needs_dual(const Border& border);

/// `own` is the solution itself, and `of_levels` that dual if it is needed.
WeightedResidual energy_correction(const Border& border, const Residual& residual, const Dual& own,
                                   const std::optional<Dual>& of_levels);

}  // namespace szego
