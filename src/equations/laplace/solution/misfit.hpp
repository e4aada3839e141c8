#pragma once

#include <array>
#include <span>
#include <vector>

#include "equations/laplace/conditions/data_error.hpp"
#include "equations/laplace/relation/relation.hpp"
#include "mesh/refinement.hpp"

namespace szego {

/// Where the misfit is measured on each panel. An interpolant is worst near the ends, and has an extreme in
/// the middle.
inline constexpr std::array check_places{-0.998, -0.53, 0.0, 0.69, 0.998};

/// How well a solution on one mesh meets the relation and the conditions between the nodes.
struct PanelMisfit {
  /// The size of u without its level, in units of the scaled data, and the largest misfit over it.
  double size = 0, defect = 0;
  /// In the whole mesh, like the resolution's.
  Index worst_panel = 0;
  std::vector<Resolution> resolution{};
  /// What the relation's mean on each loop shows the state's f to have too much.
  std::vector<Complex> loop_means{};

  // These two are for a rank's own panels, and in a MeshSolution for all.

  /// The imaginary part of the logarithms at each panel's middle, on the relation's branches.
  std::vector<double> turns{};
  /// How far f may be off there, in units of the scaled data. Corners get no allowance.
  std::vector<double> local{};
  /// Over `size`: the scatter that rounding gives the data or that LSQR leaves, and the largest |f|.
  double noise = 0, largest_f = 0;
};

// These are collective. `data_errors` are for a rank's own panels, and not yet divided by `scale`.

/// What the values at the nodes show by themselves. The worst panel's error stands in for the defect.
PanelMisfit estimate_misfit(const PanelRelation& relation, const BoundaryState& state,
                            std::vector<Complex> loop_means, std::span<const DataError> data_errors,
                            double scale);
/// Completes that with the relation at the check places, which must be the integral's targets.
void measure_misfit(const PanelRelation& relation, const LayerOperator& integral, const BoundaryState& state,
                    std::span<const DataError> data_errors, double scale, double sum_tolerance,
                    PanelMisfit& misfit);

}  // namespace szego
