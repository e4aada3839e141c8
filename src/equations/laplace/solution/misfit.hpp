#pragma once

#include <span>
#include <vector>

#include "adaptive/system.hpp"
#include "equations/laplace/conditions/data_error.hpp"
#include "equations/laplace/relation/relation.hpp"
#include "mesh/refinement.hpp"

namespace szego {

/// With what the quantities need of it.
struct PanelMisfit : Misfit {
  /// By loop, at least for the own ones: what the relation's mean shows the state's f to have too much.
  std::vector<Complex> loop_means{};
  /// How far the flux that the data give may be off, summed without signs, in units of the scaled data.
  double flux_doubt = 0;

  // These two are for a rank's own panels.

  /// The imaginary part of the logarithms at each panel's middle, on the relation's branches.
  std::vector<double> turns{};
  /// How far f may be off there, in units of the scaled data. Corners get no allowance.
  std::vector<double> local{};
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
