#include "equations/laplace/precondition/margin.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace szego {

ScalarReaches reaches_of_scalars(const PanelRelation& relation) {
  ScalarReaches found;
  std::vector<std::set<Index>> taken(relation.border().cells.size());
  for (Index scalar = 0; scalar < std::ssize(relation.dofs().scalar_loops); ++scalar) {
    const std::vector<Index>& cells = found.cells.emplace_back(relation.cells_of_scalar(scalar));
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
