#pragma once

#include <span>
#include <vector>

#include "panels/relation/relation.hpp"
#include "panels/solution/data_error.hpp"
#include "panels/solution/refinement.hpp"

namespace szego {

/// How well a solution on one mesh meets the relation and the conditions between the nodes.
struct PanelMisfit {
  /// The size of u without its level, in units of the scaled data, and the largest misfit over it.
  double size, defect;
  Index worst_panel;
  std::vector<Resolution> resolution;
  /// What the relation's mean on each loop shows the state's f to have too much.
  std::vector<Complex> loop_means;
  /// The sum of the logarithms at each panel's middle, on the relation's branches.
  std::vector<Complex> logarithms;
  /// On each panel: how far f may be off there, in units of the scaled data. Corners get no allowance.
  std::vector<double> local{};
  /// Over `size`: the scatter that rounding gives the data, and the largest |f|.
  double noise = 0, largest_f = 0;
};

/// Collective. `data_errors` are for all panels, and not yet divided by `scale`.
PanelMisfit measure_misfit(const PanelRelation& relation, const BoundaryState& state,
                           std::span<const DataError> data_errors, double scale, double sum_tolerance);

}  // namespace szego
