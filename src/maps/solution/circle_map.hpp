#pragma once

#include "maps/field/map_field.hpp"
#include "maps/solution/map_problems.hpp"

namespace szego {

/// Collective: w itself as f. Fills in the record's circles and its conformal radius.
MapPotential map_onto_circles(const MapProblems& problems, MapRecord& record);

}  // namespace szego
