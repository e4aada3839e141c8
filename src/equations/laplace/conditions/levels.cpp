#include "equations/laplace/conditions/levels.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

namespace szego {
namespace {

/// The middle of some values, if that is far from zero beside their spread.
double level_of(const ValueRange& range, double more_spread = 0) {
  return range.spread() + more_spread < range.size() / 2 ? (range.least + range.most) / 2 : 0;
}

/// u is nearly constant in a good conductor, and its small changes carry the flux. So a cell on which no wall
/// gives u shares the level of the best conductor that it touches, unless that lies in one of its holes.
void share_levels(Border& border) {
  std::vector<Index> cells(border.cells.size());
  std::iota(cells.begin(), cells.end(), 0);
  for (Cell& cell : border.cells) border.known(cell).level_owner = -1;
  std::ranges::stable_sort(cells, {}, [&](Index cell) {
    return std::pair(-border.cells[cell].sigma(), !border.known_parts[cell].has_dirichlet);
  });
  for (const Index first : cells) {
    if (border.known_parts[first].level_owner < 0) border.known_parts[first].level_owner = first;
    for (std::vector<Index> waiting{first}; !waiting.empty();) {
      const Cell& cell = border.cells[waiting.back()];
      waiting.pop_back();
      for (const Face& face : border.faces_of(cell)) {
        if (!face.joins()) continue;
        const Face& twin = border.faces[face.twin];
        Cell& other = border.cells[twin.cell];
        const bool is_around = face.loop == cell.first_loop &&
                               (twin.loop != other.first_loop || other.is_unbounded) && !cell.is_unbounded;
        if (border.known(other).level_owner >= 0 || border.known(other).has_dirichlet || is_around) continue;
        border.known(other).level_owner = border.known(cell).level_owner;
        border.known(other).level = border.known(cell).level + dot(border.gradient, twin.shift);
        if (other.sigma() == cell.sigma()) waiting.push_back(twin.cell);
      }
    }
  }
}

}  // namespace

/// Robin's condition gives the value data/a, from which the other walls' flux may draw u away.
void choose_levels(Border& border) {
  constexpr std::array depths{0.13, 0.47, 0.81};
  std::vector<ValueRange> by_cell(border.cells.size());
  ValueRange real_parts;
  ValueRange imaginary_parts;
  ValueRange floating;
  ValueRange ambient;
  double other_flux = 0;
  for (const Face& face : border.faces) {
    if (face.role != Role::wall) continue;
    const auto [data, a, b, noise] = border.sample(face, false, depths);
    const bool floats = border.condition(face) == Condition::floating;
    if (floats) other_flux += std::abs(border.rule_of(face).condition->flux) / border.cell_of(face).sigma();
    for (std::size_t j = 0; j < depths.size(); ++j) {
      if (border.on(face).given == Given::real_part) (floats ? floating : real_parts).include(data[j]);
      if (border.on(face).given == Given::real_part && !floats) by_cell[face.cell].include(data[j]);
      if (border.on(face).given == Given::imaginary_part) imaginary_parts.include(data[j]);
      if (border.on(face).given == Given::flux && a[j] != 0) ambient.include(data[j] / a[j]);
      if (a[j] == 0) other_flux += face.length * std::abs(data[j] / b[j]) / depths.size();
    }
  }
  border.level = {level_of(real_parts), level_of(imaginary_parts)};
  if (border.biot > 0 && border.biot < infinity && border.opposite_ratio == 0)
    border.level = level_of(ambient, other_flux / border.biot);
  border.floating_level = -level_of(floating);
  for (std::size_t number = 0; number < by_cell.size(); ++number) {
    Cell& cell = border.cells[number];
    border.known(cell).has_dirichlet = by_cell[number].least <= by_cell[number].most;
    border.known(cell).level =
        border.known(cell).has_dirichlet && by_cell.size() > 1 ? level_of(by_cell[number]) : border.level;
  }
  share_levels(border);
}

}  // namespace szego
