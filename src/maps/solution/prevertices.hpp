#pragma once

#include "maps/field/map_field.hpp"
#include "panels/border/mesh.hpp"

namespace szego {

/// Adds to the record the image of each corner that `shape` has. The map is on this mesh.
void find_prevertices(const MapField& map, const Mesh& mesh, const Border& shape, MapRecord& record);

}  // namespace szego
