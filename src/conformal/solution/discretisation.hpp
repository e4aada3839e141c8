#pragma once

#include "conformal/conditions/completion.hpp"
#include "conformal/map/geometry_series.hpp"
#include "conformal/solution/cost.hpp"

namespace szego {

/// Everything that is settled before the data are sampled.
struct Plan {
  std::array<CurveCondition, 2> curves;
  std::array<RobinSeries, 2> robin;
  Sizes sizes;
  Shape shape;
  std::vector<std::string> warnings;
};

/// Collective. The options must be resolved. The geometry and a and b are sampled as N = `sampled_N` needs.
Plan make_plan(const Problem& problem, const Options& options, Index N, Weights& weights, const Comm& comm,
               bool thorough, Index sampled_N);

/// The largest dθ/dφ, and so the least K/N that the boundary basis can live with.
double stretch_ratio(const Domain& domain);

}  // namespace szego
