#pragma once

#include <array>
#include <string>
#include <vector>

#include "conformal/conditions/completion.hpp"
#include "conformal/map/geometry_series.hpp"
#include "conformal/solution/cost.hpp"

namespace szego {

/// Everything that is settled before the data are sampled.
struct Discretisation {
  std::array<CurveCondition, 2> curves;
  std::array<RobinSeries, 2> robin;
  Sizes sizes;
  SystemIndex index;
  std::vector<std::string> warnings;
};

/// Collective. The options must be resolved. The geometry and a and b are sampled as N = `sampled_N` needs.
Discretisation discretise(const Problem& problem, const Options& options, Index N, GeometrySeries& geometry,
                          const Comm& comm, bool on_finest_grid, Index sampled_N);

/// The largest dθ/dφ, and so the least K/N that the boundary basis can live with.
double stretch_ratio(const Domain& domain);

}  // namespace szego
