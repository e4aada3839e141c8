#pragma once

#include "mesh/horizon.hpp"
#include "szego/general.hpp"

namespace szego {

/// The horizon for Laplace's equation. It is insulated, and so far off that its echo in the drawing is below
/// `tolerance`. Between two walls at different potentials, u tends to a function of the angle, which a circle
/// leaves as it is. The problem must outlive the result.
HorizonMaker horizon_for(const GeneralProblem& problem, double tolerance);

}  // namespace szego
