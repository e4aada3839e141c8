#include "shapes/drawings/faces/filling.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>
#include <set>
#include <string>
#include <utility>

#include "shapes/drawings/sketch/drawing_fault.hpp"

namespace szego {
namespace {

constexpr const char* crossing_remedy =
    R"(set fill = "painted" for the union of its shapes, choose among them with `layers` or `loops`, or mend the drawing)";

bool winds_round(const Cover::Cell& cell, Index loop) {
  return std::ranges::binary_search(cell, loop, {}, &Cover::Winding::loop);
}

}  // namespace

Filling::Filling(Cover cover, std::vector<Ring> rings, std::span<const Sketch::Fill> fills)
    : cover_(std::move(cover)), rings_(std::move(rings)), fills_(fills), sides_(rings_.size()) {
  for (const Cover::Stretch& stretch : cover_.stretches) {
    for (const auto [loop, side] : stretch.traces) sides_[loop].push_back({&stretch, side});
  }
  for (Index loop = 0; loop < std::ssize(rings_); ++loop) roles_.push_back(role_of(loop));
}

bool Filling::paints(Index fill, Index cell) const {
  int sum = 0;
  int rings = 0;
  for (const auto [loop, turns] : cover_.cells[cell]) {
    if (fill_of(loop) != fill) continue;
    sum += rings_[loop].instance.is_reversed ? -turns : turns;
    ++rings;
  }
  switch (fills_[fill].rule) {
    case Sketch::Fill::nonzero:
      return sum != 0;
    case Sketch::Fill::outermost:
      return rings == 1;
    case Sketch::Fill::whole:
      return rings > 0;
    default:
      return sum % 2 != 0;
  }
}

Filling::Role Filling::role_of(Index loop) const {
  if (fill_of(loop) == Sketch::unfilled || fills_[fill_of(loop)].is_white) return plain;
  for (const auto [stretch, inside] : sides_[loop]) {
    const bool is_painted_inside = paints(fill_of(loop), stretch->cells[inside]);
    if (is_painted_inside != paints(fill_of(loop), stretch->cells[1 - inside]))
      return is_painted_inside ? solid : hole;
  }
  return plain;
}

std::vector<Index> Filling::doubles_of(Index loop, const Side& side, const Groups& groups) const {
  std::vector<Index> doubles;
  for (const auto [other, inside] : side.stretch->traces) {
    if (other != loop && inside == side.inside && groups[other] == groups[loop]) doubles.push_back(other);
  }
  return doubles;
}

std::vector<Index> Filling::twins_of(Index loop, const Groups& groups) const {
  if (sides_[loop].empty()) return {};
  std::vector<Index> twins = doubles_of(loop, sides_[loop][0], groups);
  std::erase_if(twins, [&](Index other) {
    return sides_[other].size() != sides_[loop].size() ||
           !std::ranges::equal(sides_[other], sides_[loop], {}, &Side::stretch, &Side::stretch);
  });
  return twins;
}

std::vector<Index> Filling::containers_of(Index loop, const Groups& groups) const {
  if (sides_[loop].empty()) return {};
  const auto cell_within = [&](const Side& side) -> const Cover::Cell& {
    return cover_.cells[side.stretch->cells[side.inside]];
  };
  std::vector<Index> containers;
  for (const Cover::Winding& winding : cell_within(sides_[loop][0])) {
    const Index other = winding.loop;
    if (groups[other] == groups[loop] && rings_[other].area > rings_[loop].area &&
        std::ranges::all_of(sides_[loop],
                            [&](const Side& side) { return winds_round(cell_within(side), other); }))
      containers.push_back(other);
  }
  return containers;
}

/// A hatch over a part of what an outline bounds is no hole in it.
void Filling::drop_shading(Groups& groups) const {
  std::set<Index> shading;
  for (Index loop = 0; loop < std::ssize(rings_); ++loop) {
    if (!is_hatch(loop) || roles_[loop] != solid || !twins_of(loop, groups).empty()) continue;
    const auto is_within_outline = [&](const Side& side) {
      return std::ranges::any_of(
          cover_.cells[side.stretch->cells[side.inside]], [&](const Cover::Winding& winding) {
            return !is_hatch(winding.loop) &&
                   winds_round(cover_.cells[side.stretch->cells[1 - side.inside]], winding.loop);
          });
    };
    if (std::ranges::any_of(sides_[loop], is_within_outline)) shading.insert(fill_of(loop));
  }
  for (Index loop = 0; loop < std::ssize(rings_); ++loop) {
    if (shading.contains(fill_of(loop))) groups[loop] = dropped;
  }
}

/// A loop is drawn twice if another is the same, unless one is a hole and the other the shape that fills it.
/// So is an outline round shapes that line it all round.
void Filling::drop_doubles(Groups& groups) const {
  const auto is_double = [&](Index loop) {
    const auto is_alike = [&](Index other) { return roles_[loop] == plain || roles_[loop] == roles_[other]; };
    if (const std::vector<Index> twins = twins_of(loop, groups); !twins.empty())
      return std::ranges::any_of(twins, is_alike);
    return std::ranges::all_of(sides_[loop], [&](const Side& side) {
      const Cover::Cell& beyond = cover_.cells[side.stretch->cells[1 - side.inside]];
      return !doubles_of(loop, side, groups).empty() &&
             std::ranges::none_of(
                 beyond, [&](const Cover::Winding& winding) { return groups[winding.loop] == groups[loop]; });
    });
  };
  for (Index loop = std::ssize(rings_) - 1; loop >= 0; --loop) {
    if (groups[loop] != dropped && is_double(loop)) groups[loop] = dropped;
  }
}

Complex Filling::meeting_of(Index loop, std::span<const Index> others) const {
  // By point: how many sides of the loop end there.
  std::map<std::pair<double, double>, int> ends;
  for (const Side& side : sides_[loop]) {
    for (const Complex z : side.stretch->ends) {
      if (++ends[{z.real(), z.imag()}] > 2 && others.empty()) return z;
    }
  }
  for (const Index other : others) {
    for (const Side& side : sides_[other]) {
      for (const Complex z : side.stretch->ends) {
        if (ends.contains({z.real(), z.imag()})) return z;
      }
    }
  }
  return sides_[loop][0].stretch->middle;
}

/// Loops may touch, but those round any cell must lie one within another.
void Filling::require_nesting(const Groups& groups) const {
  std::vector<int> senses(rings_.size());
  // For each loop: the next one round it, or itself.
  std::vector<std::optional<Index>> parents(rings_.size());
  for (const Cover::Cell& cell : cover_.cells) {
    std::vector<Index> loops;
    for (const auto [loop, turns] : cell) {
      if (groups[loop] == dropped) continue;
      if (std::abs(turns) > 1 || std::exchange(senses[loop], turns) == -turns)
        throw DrawingFault(std::string("a loop crosses itself near z = {}; ") + crossing_remedy,
                           meeting_of(loop, {}));
      loops.push_back(loop);
    }
    std::ranges::stable_sort(loops, std::greater(), [&](Index loop) { return rings_[loop].area; });
    for (std::size_t j = 0; j < loops.size(); ++j) {
      const Index parent = loops[j > 0 ? j - 1 : 0];
      const Index known = std::exchange(parents[loops[j]], parent).value_or(parent);
      if (known == parent) continue;
      std::vector<Index> others{parent, known};
      std::erase(others, loops[j]);
      throw DrawingFault(std::string("two loops cross near z = {}; ") + crossing_remedy,
                         meeting_of(loops[j], others));
    }
  }
}

std::vector<bool> Filling::even_odd() const {
  Groups groups(rings_.size());
  drop_shading(groups);
  drop_doubles(groups);
  require_nesting(groups);
  std::vector<bool> is_inside;
  for (const Cover::Cell& cell : cover_.cells)
    is_inside.push_back(
        std::ranges::count_if(
            cell, [&](const Cover::Winding& winding) { return groups[winding.loop] != dropped; }) %
            2 ==
        1);
  return is_inside;
}

std::vector<bool> Filling::painted(const std::vector<bool>& is_outlined) const {
  Groups groups;
  for (const Ring& ring : rings_)
    groups.push_back(is_outlined[ring.instance.layer] ? ring.instance.layer : dropped);
  drop_doubles(groups);
  std::vector<Index> by_area(rings_.size());
  std::iota(by_area.begin(), by_area.end(), 0);
  std::ranges::stable_sort(by_area, std::greater(), [&](Index loop) { return rings_[loop].area; });
  // For a hole: the loops that it cuts. Otherwise empty.
  std::vector<std::vector<Index>> cuts(rings_.size());
  for (const Index loop : by_area) {
    if (groups[loop] == dropped) continue;
    std::vector<Index> containers = containers_of(loop, groups);
    if (!containers.empty() &&
        cuts[std::ranges::min(containers, {}, [&](Index other) { return rings_[other].area; })].empty())
      cuts[loop] = std::move(containers);
  }
  std::vector<bool> is_inside;
  for (Index number = 0; number < std::ssize(cover_.cells); ++number) {
    const Cover::Cell& cell = cover_.cells[number];
    is_inside.push_back(std::ranges::any_of(cell.rbegin(), cell.rend(), [&](const Cover::Winding& winding) {
      const Index loop = winding.loop;
      if (fill_of(loop) != Sketch::unfilled) return paints(fill_of(loop), number);
      const auto cuts_it = [&](const Cover::Winding& other) {
        return std::ranges::binary_search(cuts[other.loop], loop);
      };
      return groups[loop] != dropped && cuts[loop].empty() && std::ranges::none_of(cell, cuts_it);
    }));
  }
  return is_inside;
}

std::optional<Complex> Filling::difference(const std::vector<bool>& one,
                                           const std::vector<bool>& other) const {
  for (const Cover::Stretch& stretch : cover_.stretches) {
    if (one[stretch.cells[0]] != other[stretch.cells[0]]) return stretch.middle;
  }
  for (const Cover::Stretch& stretch : cover_.stretches) {
    if (one[stretch.cells[1]] != other[stretch.cells[1]]) return stretch.middle;
  }
  return std::nullopt;
}

void flatten_fill(Sketch& sketch, std::size_t first, std::span<const Path> windows) {
  if (first == sketch.strokes.size()) return;
  Sketch::Stroke model = sketch.strokes[first];
  std::vector<Path> paths;
  std::vector<Filling::Ring> rings;
  double moved = 0;
  for (Sketch::Stroke& stroke : std::span(sketch.strokes).subspan(first)) {
    if (stroke.fill == Sketch::unfilled) continue;
    model.fill = stroke.fill;
    std::optional<DrawnLoop> loop =
        close_loop(closed_by_chord(std::move(stroke)).edges, sketch.slack(), moved);
    if (!loop) continue;
    paths.push_back(std::move(loop->path));
    rings.push_back({{0, model.fill}, loop->area});
  }
  sketch.strokes.resize(first, model);
  if (paths.empty()) return;
  paths.insert(paths.end(), windows.begin(), windows.end());
  const Overlay overlay(addresses_of(paths), {std::ssize(rings), std::ssize(paths)}, sketch.slack());
  std::vector<bool> is_inside = Filling(overlay.cover(0), std::move(rings), sketch.fills).painted({false});
  const Cover of_windows = overlay.cover(1);
  for (std::size_t cell = 0; cell < is_inside.size(); ++cell)
    is_inside[cell] = is_inside[cell] && of_windows.cells[cell].size() == windows.size();
  model.is_closed = true;
  for (Overlay::Rim& rim : overlay.rims(0, is_inside)) {
    model.edges = std::move(rim.path.edges);
    sketch.strokes.push_back(model);
  }
  sketch.fills[model.fill].rule = Sketch::Fill::even_odd;
}

}  // namespace szego
