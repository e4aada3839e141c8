#pragma once

#include "equations/laplace/maps/field/map_field.hpp"
#include "mesh/mesh.hpp"

namespace szego {

/// Adds to the record the image of each corner that `shape` has. The map is on this mesh.
void find_prevertices(const MapField& map, const Mesh& mesh, const Layout& shape, MapRecord& record);

}  // namespace szego
