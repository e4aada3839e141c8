#pragma once

#include <functional>
#include <vector>

#include "equations/laplace/conditions/border.hpp"
#include "mesh/mesh_part.hpp"

namespace szego {

/// Gives each cell the particular solution of its source, and the far field where it needs that. Throws
/// InputError for a source or a far field that cannot be taken off.
void add_known_parts(Border& border);

/// A cell's source, which is empty if it has none.
SourceValues source_of(const Border& border, const Cell& cell);

/// A function of z and of the source's part of u there, which is as smooth as that.
using AreaIntegrand = std::function<double(const ExtendedPoint& z, const ParticularSolution::Local&)>;

/// ∫ function dA over a bounded cell, as an integral round its rim: the part of the faces that start on the
/// mesh's panels.
double area_integral(const Border& border, const Mesh& mesh, const Cell& cell, const AreaIntegrand& function);

/// Collective: by cell, and 0 for an unbounded one.
std::vector<double> areas_of_cells(const Border& border, const MeshPart& part);

/// Without a margin.
Box tight_box_of(const Border& border, const Cell& cell);

}  // namespace szego
