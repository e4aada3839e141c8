#include "equations/laplace/stored/cell_storage.hpp"

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "equations/laplace/stored/panel_storage.hpp"

namespace szego {
namespace {

/// The cells' panels and loops, one after the other.
BoundaryRepresentation joined(const DomainField& field) {
  BoundaryRepresentation all{{}, {}, {}, {}, 0, field.cells()[0].f.boundary().unbounded};
  for (const CellField& cell : field.cells()) {
    const BoundaryRepresentation& part = cell.f.boundary();
    for (Index number = 0; number < std::ssize(part.loops); ++number) {
      const BoundaryRepresentation::Loop& loop = part.loops[number];
      all.loops.push_back(loop);
      all.loops.back().end += std::ssize(all.panels);
      for (Index panel = part.first_panel(number); panel < loop.end; ++panel)
        all.walls.push_back(part.walls.empty() ? loop.wall : part.walls[panel]);
    }
    all.panels.insert(all.panels.end(), part.panels.begin(), part.panels.end());
    all.values.insert(all.values.end(), part.values.begin(), part.values.end());
    all.shifts.insert(all.shifts.end(), part.shifts.begin(), part.shifts.end());
  }
  return all;
}

template <class Item>
std::vector<Item> slice(const std::vector<Item>& items, Index first, Index end) {
  if (first < 0 || first > end || end > std::ssize(items))
    throw Error("the arrays of the cells differ in length");
  return {items.begin() + first, items.begin() + end};
}

BoundaryRepresentation part_of(const BoundaryRepresentation& all, Index first_loop, Index end_loop) {
  BoundaryRepresentation part{{}, slice(all.loops, first_loop, end_loop), {}, {},
                              0,  all.unbounded && first_loop == 0};
  if (part.loops.empty()) throw Error("a cell has no loop");
  const Index first = all.first_panel(first_loop);
  const Index end = part.loops.back().end;
  for (BoundaryRepresentation::Loop& loop : part.loops) loop.end -= first;
  part.panels = slice(all.panels, first, end);
  part.values = slice(all.values, first * order, end * order);
  part.shifts = slice(all.shifts, first, end);
  part.walls = slice(all.walls, first, end);
  part.extent = all.extent;
  return part;
}

}  // namespace

StoredSolution store_cells(const DomainField& field, const DomainRecord& domain, bool has_powers) {
  const std::vector<CellField>& cells = field.cells();
  if (field.is_holomorphic()) return store_panels(cells[0].f.boundary(), domain, has_powers);
  const BoundaryRepresentation all = joined(field);
  StoredSolution stored = store_panels(all, domain, has_powers);
  stored.texts["method"] = "cells";
  stored.numbers["extent"] = cells[0].f.boundary().extent;
  stored.numbers["horizon"] = field.horizon();
  const auto add = [&](const char* name, const char* description, const auto& member) {
    stored.arrays.push_back({name, description, each(cells, member)});
  };
  double loops = 0;
  std::vector<Complex> waves;
  stored.arrays.push_back({"panel_boundary", "the number of each panel's boundary, or -1",
                           each(all.walls, [](Index wall) { return static_cast<double>(wall); })});
  add("cell_end", "the number of loops up to the end of each cell",
      [&](const CellField& cell) { return loops += static_cast<double>(cell.f.boundary().loops.size()); });
  add("cell_region", "the number of each cell's region, or -1", &CellField::region);
  add("cell_along", "the conductivity along cell_angle",
      [](const CellField& cell) { return cell.medium.given().along; });
  add("cell_across", "the conductivity across cell_angle",
      [](const CellField& cell) { return cell.medium.given().across; });
  add("cell_angle", "in radians", [](const CellField& cell) { return cell.medium.given().angle; });
  add("cell_constant", "the constant in f", [](const CellField& cell) { return cell.f.boundary().constant; });
  add("cell_has_far", "1 if f includes the far field",
      [](const CellField& cell) { return cell.f.far() ? 1.0 : 0.0; });
  add("cell_offset", "of the particular solution: its constant",
      [](const CellField& cell) { return cell.particular.offset; });
  add("cell_slope", "its uniform gradient", [](const CellField& cell) { return cell.particular.slope; });
  add("cell_centre", "the centre of its parabola and its waves",
      [](const CellField& cell) { return cell.particular.centre; });
  add("cell_axis", "the direction in which its parabola varies",
      [](const CellField& cell) { return cell.particular.axis; });
  add("cell_curvature", "the second derivative of its parabola",
      [](const CellField& cell) { return cell.particular.curvature; });
  add("cell_wavenumbers", "the steps between its wavenumbers in x and in y",
      [](const CellField& cell) { return cell.particular.wavenumbers; });
  add("cell_waves_end", "the number of source_waves up to the end of each cell", [&](const CellField& cell) {
    waves.insert(waves.end(), cell.particular.waves.begin(), cell.particular.waves.end());
    return static_cast<double>(waves.size());
  });
  stored.arrays.push_back(
      {"source_waves", "the coefficients of the particular solutions' plane waves", std::move(waves)});
  stored.arrays.push_back({"window", "two corners of what a picture should show",
                           std::vector{field.window().low, field.window().high}});
  if (const auto& cell = field.periodicity())
    stored.arrays.push_back(
        {"lattice",
         "the corner of the cell that was solved, the two periods, and the rise of u + iv over each",
         std::vector{cell->origin, cell->periods[0], cell->periods[1], cell->rises[0], cell->rises[1]}});
  return stored;
}

bool holds_cells(const StoredSolution& stored) {
  return stored.texts.contains("method") && stored.texts.at("method") == "cells";
}

DomainField restore_cells(StoredSolution stored) {
  const Holomorphic far = restore_far_field(stored);
  BoundaryRepresentation all = restore_boundary(stored);
  std::vector<CellField> cells;
  if (!holds_cells(stored)) {
    cells.push_back({{std::move(all), far.value, far.derivative}});
    const Box window = cells[0].f.picture_box();
    return {std::move(cells), window};
  }
  all.extent = stored.numbers.at("extent");
  for (const double wall : stored.take<double>("panel_boundary"))
    all.walls.push_back(static_cast<Index>(wall));
  std::map<std::string, std::vector<double>> numbers;
  for (const char* name :
       {"end", "region", "along", "across", "angle", "has_far", "offset", "curvature", "waves_end"})
    numbers[name] = stored.take<double>(std::string("cell_") + name);
  std::map<std::string, std::vector<Complex>> points;
  for (const char* name : {"constant", "slope", "centre", "axis", "wavenumbers"})
    points[name] = stored.take<Complex>(std::string("cell_") + name);
  const std::vector<Complex> waves = stored.take_or<Complex>("source_waves", {});
  for (std::size_t j = 0; j < numbers["end"].size(); ++j) {
    const auto number = [&](const char* name) { return numbers[name].at(j); };
    const auto point = [&](const char* name) { return points[name].at(j); };
    const auto range = [&](const char* name) {
      return std::pair(static_cast<Index>(j > 0 ? numbers[name].at(j - 1) : 0),
                       static_cast<Index>(number(name)));
    };
    BoundaryRepresentation part = part_of(all, range("end").first, range("end").second);
    part.constant = point("constant");
    const Holomorphic own = number("has_far") != 0 ? far : Holomorphic{};
    cells.push_back(
        {{std::move(part), own.value, own.derivative},
         Medium({number("along"), number("across"), number("angle")}),
         {number("offset"), point("slope"), point("centre"), point("axis"), number("curvature"),
          point("wavenumbers"), slice(waves, range("waves_end").first, range("waves_end").second)},
         static_cast<Index>(number("region"))});
  }
  if (cells.empty()) throw Error("the solution has no cell");
  const std::vector<Complex> window = stored.take<Complex>("window");
  const std::vector<Complex> lattice = stored.take_or<Complex>("lattice", {});
  std::optional<Periodicity> periodicity;
  if (!lattice.empty())
    periodicity = {lattice[0], {lattice.at(1), lattice.at(2)}, {lattice.at(3), lattice.at(4)}};
  return {std::move(cells), {window.at(0), window.at(1)}, periodicity, stored.numbers.at("horizon")};
}

}  // namespace szego
