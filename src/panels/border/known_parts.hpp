#pragma once

#include <functional>
#include <span>

#include "panels/border/border.hpp"

namespace szego {

/// Gives each cell the particular solution of its source, and the far field where it needs that. Throws
/// InputError for a source or a far field that cannot be taken off.
void add_known_parts(Border& border);

/// A cell's source, which is empty if it has none.
SourceValues source_of(const Border& border, const Cell& cell);

/// Calls visit(z, dz) at the nodes of a rule round a cell that resolves its particular solution.
void for_each_rim_node(const Border& border, const Cell& cell,
                       const std::function<void(const Face&, Complex z, Complex dz)>& visit);

/// ∫ function dA over a bounded cell. The function is of z and the particular solution there, and as smooth
/// as that.
double area_integral(const Border& border, const Cell& cell,
                     const std::function<double(Complex, const ParticularSolution::Local&)>& function);
double area_of(const Border& border, const Cell& cell);

/// Without a margin.
Box tight_box_of(const Border& border, const Cell& cell);

}  // namespace szego
