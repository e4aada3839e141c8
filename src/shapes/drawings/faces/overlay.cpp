#include "shapes/drawings/faces/overlay.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <utility>

#include "base/numerics/components.hpp"
#include "shapes/drawings/sketch/drawing_fault.hpp"

namespace szego {
namespace {

// A sliver is at most this share as wide as any loop along it, and as it is long.
constexpr double share_of_loop = 0.02;
constexpr double share_of_rim = 0.01;
// A curl, where a loop winds twice or the wrong way, is never meant, and may be this many slivers wide.
constexpr double slivers_in_curl = 10;
// Off the middle of an edge, where loops like to touch.
constexpr double somewhere = 0.4703;

bool is_same_path(const Path& one, const Path& other) {
  return std::ranges::equal(one.edges, other.edges, [](const Edge& a, const Edge& b) {
    return a.start() == b.start() && a.point(somewhere) == b.point(somewhere);
  });
}

void add_turns(Cover::Cell& cell, Index loop, int turns) {
  const auto place = std::ranges::lower_bound(cell, loop, {}, &Cover::Winding::loop);
  if (place == cell.end() || place->loop != loop) {
    cell.insert(place, {loop, turns});
  } else if ((place->turns += turns) == 0) {
    cell.erase(place);
  }
}

int turns_in(const Cover::Cell& cell, Index loop) {
  const auto place = std::ranges::lower_bound(cell, loop, {}, &Cover::Winding::loop);
  return place == cell.end() || place->loop != loop ? 0 : place->turns;
}

/// The loops that wind differently round the cells on the left and on the right.
std::vector<Cover::Trace> traces_between(const Cover::Cell& left, Cover::Cell right) {
  for (const auto [loop, turns] : left) add_turns(right, loop, -turns);
  std::vector<Cover::Trace> traces;
  for (const auto [loop, step] : right) {
    const int on_left = turns_in(left, loop);
    traces.push_back({loop, std::abs(on_left) > std::abs(on_left + step) ? 0 : 1});
  }
  return traces;
}

}  // namespace

Overlay::Overlay(std::span<const Path* const> loops, std::vector<Index> set_ends, const Slack& slack)
    : loops_(loops.begin(), loops.end()), set_ends_(std::move(set_ends)), slack_(slack) {
  list_originals();
  std::vector<const Path*> paths;
  for (const Original& original : originals_) paths.push_back(original.path);
  const Arrangement arrangement(paths);
  contacts_ = find_contacts(arrangement, paths, slack, [&](Index one, Index other) {
    return std::ranges::any_of(originals_[one].copies, [&](Index loop) {
      return copy_in(std::ranges::upper_bound(set_ends_, loop) - set_ends_.begin(), originals_[other]) >= 0;
    });
  });
  if (!contacts_.empty()) weld_those_that_meet(arrangement);
  find_cells(arrangement);
  count_turns();
  absorb_slivers();
}

void Overlay::list_originals() {
  std::multimap<std::array<double, 3>, Index> by_start_and_area;
  for (Index loop = 0; loop < std::ssize(loops_); ++loop) {
    const Path& path = *loops_[loop];
    const std::array key{path.edges[0].start().real(), path.edges[0].start().imag(), path.area()};
    const auto [first, end] = by_start_and_area.equal_range(key);
    const auto same = std::find_if(
        first, end, [&](const auto& known) { return is_same_path(*originals_[known.second].path, path); });
    if (same != end) {
      originals_[same->second].copies.push_back(loop);
      continue;
    }
    Box box;
    for (const Edge& edge : path.edges) box.include(edge.start());
    by_start_and_area.emplace(key, std::ssize(originals_));
    originals_.push_back({&path, {loop}, key[2], box.extent()});
  }
  std::ranges::stable_sort(originals_, std::greater(), &Original::extent);
}

void Overlay::weld_those_that_meet(const Arrangement& arrangement) {
  // Where loops differ, the earlier one keeps its place.
  std::map<Index, Index> by_first_copy;
  for (const auto& [pair, contact] : contacts_) {
    for (const Index number : {pair.first, pair.second}) by_first_copy[originals_[number].copies[0]] = number;
  }
  double widest = 0;
  for (const auto& [copy, number] : by_first_copy) {
    Original& original = originals_[number];
    original.strand = std::ssize(strands_);
    original_of_strand_.push_back(number);
    // The area of a figure of eight says nothing of its width.
    const bool is_simple = !contacts_.contains({number, number});
    const double area =
        std::max(std::abs(original.area),
                 is_simple ? 0 : share_of_rim * share_of_rim * original.extent * original.extent);
    strands_.push_back({original.path->edges, 2 * area / length_of(original.path->edges), true});
    widest = std::max(widest, slack_.widest_sliver * arrangement.extent_of(number));
  }
  network_.emplace(weld(strands_, widest, [&](const Encounter& encounter) {
    const auto [larger, smaller] =
        std::minmax({original_of_strand_[encounter.own], original_of_strand_[encounter.other]});
    if (!contacts_.contains({larger, smaller})) return 0.0;
    return encounter.is_corner && encounter.is_alongside
               ? slack_.widest_sliver * arrangement.extent_of(larger)
               : slack_.same_curve * arrangement.extent_of(smaller);
  }));
  for (Index strand = 0; strand < std::ssize(strands_); ++strand)
    originals_[original_of_strand_[strand]].moved = network_->weld().moved[strand];
  for (Index face = 0; face < network_->graph().face_count(); face += 2) {
    for (const Weld::Use& use : network_->uses(face)) ++originals_[original_of_strand_[use.strand]].stretches;
  }
}

/// Each bounded cell has one rim. Each lone loop, and each connected part of the network, lies in the cell
/// with the least rim round it.
void Overlay::find_cells(const Arrangement& of_originals) {
  std::vector<Path> made;
  std::vector<double> areas;
  std::vector<Index> part_of_rim;
  // By the part of the network: the area and the faces of the loop that goes round it.
  std::map<Index, std::pair<double, Network::Loop>> outermost;
  if (network_) {
    const PlanarGraph& graph = network_->graph();
    Components parts(graph.noding().vertex_count);
    for (Index face = 0; face < graph.face_count(); face += 2)
      parts.join(graph.vertex(face), graph.vertex(face + 1));
    cell_of_face_.resize(graph.face_count());
    for (Network::Loop& loop : graph.loops(std::vector(graph.face_count(), true))) {
      const Index part = parts.root(graph.vertex(loop[0]));
      std::pair<double, Network::Loop> rim(graph.path_of(loop).area(), {});
      rim.second = std::move(loop);
      const auto [outer, is_first] = outermost.try_emplace(part, rim);
      if (is_first) continue;
      if (rim.first < outer->second.first) std::swap(rim, outer->second);
      made.push_back(graph.path_of(rim.second));
      areas.push_back(rim.first);
      part_of_rim.push_back(part);
      for (const Index face : rim.second) cell_of_face_[face] = std::ssize(made);
      cell_rims_.push_back(std::move(rim.second));
    }
  }
  std::vector<const Path*> rims = addresses_of(made);
  for (Original& original : originals_) {
    if (original.strand >= 0) continue;
    rims.push_back(original.path);
    areas.push_back(std::abs(original.area));
    original.cells[0] = std::ssize(rims);
  }
  cells_.resize(rims.size() + 1);
  const std::optional<Arrangement> of_rims = network_ ? std::optional(Arrangement(rims)) : std::nullopt;
  const auto cell_round = [&](const Edge& edge, const auto& is_own) {
    std::vector<Index> around = (of_rims ? *of_rims : of_originals).paths_around(edge.point(somewhere));
    std::erase_if(around, is_own);
    return around.empty() ? 0 : 1 + std::ranges::min(around, {}, [&](Index rim) { return areas[rim]; });
  };
  for (Original& original : originals_) {
    if (original.strand < 0)
      original.cells[1] =
          cell_round(original.path->edges[0], [&](Index rim) { return rim + 1 == original.cells[0]; });
  }
  for (const auto& item : outermost) {
    const Network::Loop& faces = item.second.second;
    const Index cell = cell_round(network_->graph().edge_of(faces[0]), [&](Index rim) {
      return rim < std::ssize(part_of_rim) && part_of_rim[rim] == item.first;
    });
    for (const Index face : faces) cell_of_face_[face] = cell;
  }
}

void Overlay::count_turns() {
  std::vector<std::vector<Index>> faces_of(cells_.size());
  std::vector<std::vector<const Original*>> lone_loops_in(cells_.size());
  for (Index face = 0; face < std::ssize(cell_of_face_); ++face)
    faces_of[cell_of_face_[face]].push_back(face);
  for (const Original& original : originals_) {
    if (original.strand < 0) lone_loops_in[original.cells[1]].push_back(&original);
  }
  std::vector<bool> is_known(cells_.size());
  is_known[0] = true;
  std::vector<Index> waiting{0};
  const auto refuse = [](const Edge& edge) {
    throw DrawingFault("its curves lie too close to tell apart near z = {}; mend the drawing there",
                       edge.point(0.5));
  };
  const auto reach = [&](Index cell, Cover::Cell windings) {
    if (is_known[cell]) return cells_[cell] == windings;
    cells_[cell] = std::move(windings);
    waiting.push_back(cell);
    is_known[cell] = true;
    return true;
  };
  while (!waiting.empty()) {
    const Index cell = waiting.back();
    waiting.pop_back();
    for (const Original* original : lone_loops_in[cell]) {
      Cover::Cell within = cells_[cell];
      for (const Index loop : original->copies) add_turns(within, loop, original->area > 0 ? 1 : -1);
      reach(original->cells[0], std::move(within));
    }
    for (const Index face : faces_of[cell]) {
      Cover::Cell beyond = cells_[cell];
      for (const Weld::Use& use : network_->uses(face)) {
        for (const Index loop : originals_[original_of_strand_[use.strand]].copies)
          add_turns(beyond, loop, use.is_reversed ? 1 : -1);
      }
      if (!reach(cell_of_face_[PlanarGraph::twin(face)], std::move(beyond)))
        refuse(network_->graph().edge_of(face));
    }
  }
  for (Index cell = 1; cell < std::ssize(cells_); ++cell) {
    if (is_known[cell]) continue;
    refuse(
        faces_of[cell].empty()
            ? std::ranges::find(originals_, cell, [](const Original& original) { return original.cells[0]; })
                  ->path->edges[0]
            : network_->graph().edge_of(faces_of[cell][0]));
  }
}

double Overlay::width_of_sliver(Index cell, const Network::Loop& rim) const {
  const Path path = network_->graph().path_of(rim);
  const double length = length_of(path.edges);
  const double width = 2 * std::abs(path.area()) / length;
  double widest = 0;
  bool is_curl = false;
  for (const Index face : rim) {
    for (const Weld::Use& use : network_->uses(face)) {
      if (width > share_of_loop * strands_[use.strand].width) return not_a_number;
      const Original& original = originals_[original_of_strand_[use.strand]];
      const int turns = turns_in(cells_[cell], original.copies[0]);
      widest = std::max(widest, slack_.widest_sliver * original.extent);
      is_curl = is_curl || (turns != 0 && turns != (original.area > 0 ? 1 : -1));
    }
  }
  const bool is_sliver =
      is_curl ? width <= slivers_in_curl * widest : width <= std::min(widest, share_of_rim * length);
  return is_sliver ? width : not_a_number;
}

/// A sliver becomes part of the neighbour with which it shares most of its rim.
void Overlay::absorb_slivers() {
  std::map<Index, double> slivers;
  for (Index cell = 1; cell <= std::ssize(cell_rims_); ++cell) {
    if (const double width = width_of_sliver(cell, cell_rims_[cell - 1]); !std::isnan(width))
      slivers[cell] = width;
  }
  const auto absorb = [&](const std::pair<const Index, double>& sliver) {
    const Network::Loop& rim = cell_rims_[sliver.first - 1];
    std::map<Index, double> shared;
    for (const Index face : rim) {
      const Index beyond = cell_of_face_[PlanarGraph::twin(face)];
      if (!slivers.contains(beyond)) shared[beyond] += network_->graph().edge_of(face).length();
    }
    if (shared.empty()) return false;
    const Cover::Cell& host =
        cells_[std::ranges::max_element(shared, {}, [](const auto& item) { return item.second; })->first];
    for (const Index face : rim) {
      for (const Weld::Use& use : network_->uses(face)) {
        Original& original = originals_[original_of_strand_[use.strand]];
        if (turns_in(host, original.copies[0]) != turns_in(cells_[sliver.first], original.copies[0]))
          original.moved = std::max({original.moved, 2 * sliver.second, std::numeric_limits<double>::min()});
      }
    }
    cells_[sliver.first] = host;
    return true;
  };
  while (std::erase_if(slivers, absorb) > 0) {
  }
}

Index Overlay::copy_in(Index set, const Original& original) const {
  const auto copy = std::ranges::lower_bound(original.copies, first_of(set));
  return copy == original.copies.end() || *copy >= set_ends_[set] ? -1 : *copy - first_of(set);
}

Cover Overlay::cover(Index set) const {
  Cover cover;
  for (const Cover::Cell& cell : cells_) {
    Cover::Cell& own = cover.cells.emplace_back();
    for (const auto [loop, turns] : cell) {
      if (loop >= first_of(set) && loop < set_ends_[set]) own.push_back({loop - first_of(set), turns});
    }
  }
  const auto add = [&](std::array<Index, 2> cells, const Edge& edge) {
    if (cover.cells[cells[0]] == cover.cells[cells[1]]) return;
    cover.stretches.push_back({cells,
                               {edge.start(), edge.end()},
                               edge.point(0.5),
                               traces_between(cover.cells[cells[0]], cover.cells[cells[1]])});
  };
  for (const Original& original : originals_) {
    if (original.strand < 0) add(original.cells, original.path->edges[0]);
  }
  for (Index face = 0; face < std::ssize(cell_of_face_); face += 2)
    add({cell_of_face_[face], cell_of_face_[face + 1]}, network_->graph().traces(face)[0].edge);
  return cover;
}

Overlay::Rim Overlay::rim_of(Index set, const Network::Loop& loop) const {
  // By the set's loop: its original, and on how many of these faces it runs.
  std::map<Index, std::pair<const Original*, Index>> along;
  for (const Index face : loop) {
    for (const Weld::Use& use : network_->uses(face)) {
      const Original& original = originals_[original_of_strand_[use.strand]];
      if (const Index copy = copy_in(set, original); copy >= 0)
        ++along.try_emplace(copy, &original, 0).first->second.second;
    }
  }
  const auto whole =
      std::ranges::find_if(along, [&](const auto& item) { return item.second.second == std::ssize(loop); });
  const bool is_whole = whole != along.end();
  const bool is_unchanged =
      is_whole && whole->second.first->moved == 0 && whole->second.first->stretches == std::ssize(loop);
  const double area = network_->graph().path_of(loop).area();
  Rim rim{is_unchanged ? *whole->second.first->path : network_->path_of(loop), std::abs(area), 0};
  if (!along.empty()) rim.loop = (is_whole ? whole : along.begin())->first;
  rim.path.is_hole = area < 0;
  return rim;
}

std::vector<Overlay::Rim> Overlay::rims(Index set, const std::vector<bool>& is_inside) const {
  std::vector<Rim> found;
  for (const Original& original : originals_) {
    if (original.strand >= 0 || is_inside[original.cells[0]] == is_inside[original.cells[1]]) continue;
    found.push_back({*original.path, std::abs(original.area), copy_in(set, original)});
    found.back().path.is_hole = !is_inside[original.cells[0]];
  }
  if (!network_) return found;
  std::vector<bool> is_wanted(cell_of_face_.size());
  for (Index face = 0; face < std::ssize(is_wanted); ++face)
    is_wanted[face] = is_inside[cell_of_face_[face]] && !is_inside[cell_of_face_[PlanarGraph::twin(face)]];
  for (const Network::Loop& loop : network_->simple_loops(is_wanted)) found.push_back(rim_of(set, loop));
  return found;
}

double Overlay::moved(Index set) const {
  double furthest = 0;
  for (const Index number : original_of_strand_) {
    if (copy_in(set, originals_[number]) >= 0) furthest = std::max(furthest, originals_[number].moved);
  }
  return furthest;
}

std::optional<Weld::Snap> Overlay::closed_gap(Index set) const {
  std::optional<Weld::Snap> widest;
  for (const Weld::Snap& snap :
       network_ ? std::span(network_->weld().snaps) : std::span<const Weld::Snap>()) {
    const auto [one, other] = std::minmax({original_of_strand_[snap.own], original_of_strand_[snap.other]});
    const bool is_of_set = copy_in(set, originals_[one]) >= 0 && copy_in(set, originals_[other]) >= 0;
    if (is_of_set && contacts_.at({one, other}) == Contact::across_gap && (!widest || snap.gap > widest->gap))
      widest = snap;
  }
  return widest;
}

}  // namespace szego
