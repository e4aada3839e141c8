#pragma once

#include "mesh/horizon.hpp"
#include "szego/general.hpp"

namespace szego {

/// How much of a disturbance a horizon may send back.
struct Echo {
  double share;
  /// Whether that need only hold in the drawing, as for the fluxes, and not out to the horizon.
  bool is_in_drawing = false;
};

/// The horizon for Laplace's equation. It is insulated, and as far off as the echo asks. The edges on the way
/// meet the tolerance. Between two walls at different potentials, u tends to a function of the angle, which a
/// circle leaves as it is. The problem must outlive the result.
HorizonMaker horizon_for(const GeneralProblem& problem, const Echo& echo, double tolerance);

}  // namespace szego
