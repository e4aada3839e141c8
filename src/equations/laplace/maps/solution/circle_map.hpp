#pragma once

#include "equations/laplace/maps/field/map_field.hpp"
#include "equations/laplace/maps/solution/map_problems.hpp"

namespace szego {

/// Collective: w itself as f. Fills in the record's circles and its conformal radius.
MapPotential map_onto_circles(const MapProblems& problems, MapRecord& record);

}  // namespace szego
