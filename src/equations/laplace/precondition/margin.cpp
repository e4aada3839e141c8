#include "equations/laplace/precondition/margin.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace szego {
namespace {

std::vector<std::set<Index>> cells_of_scalars(const Border& border, const DofMap& dofs) {
  std::vector<std::set<Index>> cells(dofs.scalar_loops.size());
  for (const Face& face : border.faces) {
    const ConditionArc& arc = dofs.arcs[dofs.arc_of_face[face.number]];
    const auto add = [&](Index scalar, bool moves_v) {
      if (scalar < 0) return;
      cells[scalar].insert(face.cell);
      // A Neumann side takes V from its twin.
      if (moves_v && face.role == Role::dirichlet_side) cells[scalar].insert(border.faces[face.twin].cell);
    };
    for (const Index scalar : {arc.scalar, arc.own_level, arc.other_level})
      add(scalar, arc.given == Given::flux);
    add(dofs.flux_scalars[face.loop], true);
    add(dofs.constants[face.cell], false);
  }
  return cells;
}

}  // namespace

ScalarReaches reaches_of_scalars(const Border& border, const DofMap& dofs) {
  ScalarReaches found;
  std::vector<std::set<Index>> taken(border.cells.size());
  for (const std::set<Index>& cells : cells_of_scalars(border, dofs)) {
    found.cells.emplace_back(cells.begin(), cells.end());
    Index& colour = found.colours.emplace_back();
    while (std::ranges::any_of(cells, [&](Index cell) { return taken[cell].contains(colour); })) ++colour;
    for (const Index cell : cells) taken[cell].insert(colour);
  }
  return found;
}

ScalarColumn::ScalarColumn(const Mesh& mesh, std::vector<Index> its_cells, std::span<const double> whole)
    : cells(std::move(its_cells)) {
  for (const Index number : cells) {
    const Cell& cell = mesh.layout->cells[number];
    const Index first = mesh.first_panel(cell) * order * 2;
    if (runs_.empty() || runs_.back().first + std::ssize(runs_.back().values) < first)
      runs_.push_back({first, {}});
    std::vector<double>& values = runs_.back().values;
    values.insert(values.end(), whole.begin() + first, whole.begin() + mesh.end_panel(cell) * order * 2);
  }
}

}  // namespace szego
