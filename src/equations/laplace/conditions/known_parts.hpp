#pragma once

#include <functional>

#include "equations/laplace/conditions/border.hpp"

namespace szego {

/// Gives each cell the particular solution of its source, and the far field where it needs that. Throws
/// InputError for a source or a far field that cannot be taken off.
void add_known_parts(Border& border);

/// A cell's source, which is empty if it has none.
SourceValues source_of(const Border& border, const Cell& cell);

/// Calls visit(z, dz) at the nodes of a rule round a cell that resolves its particular solution.
void for_each_rim_node(const Border& border, const Cell& cell,
                       const std::function<void(const Face&, const ExtendedPoint& z, Complex dz)>& visit);

/// A function of z and of the source's part of u there, which is as smooth as that.
using AreaIntegrand = std::function<double(const ExtendedPoint& z, const ParticularSolution::Local&)>;

/// ∫ function dA over a bounded cell.
double area_integral(const Border& border, const Cell& cell, const AreaIntegrand& function);

double area_of(const Border& border, const Cell& cell);

/// Without a margin.
Box tight_box_of(const Border& border, const Cell& cell);

}  // namespace szego
