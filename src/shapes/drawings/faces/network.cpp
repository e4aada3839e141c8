#include "shapes/drawings/faces/network.hpp"

#include <fmt/format.h>
#include <span>
#include <utility>

#include "base/numerics/box_tree.hpp"
#include "base/text/limits.hpp"

namespace szego {
namespace {

// A joint that was smooth stays so if its tangents still agree to this angle.
constexpr double smooth_turn = 1e-9;

void require_few_crossings(std::span<const Weld::Piece> pieces) {
  if (std::ssize(pieces) * std::ssize(pieces) / 2 <= limits::drawing_crossings) return;
  std::vector<Box> chords(pieces.size());
  for (std::size_t j = 0; j < pieces.size(); ++j) {
    chords[j].include(pieces[j].edge.start());
    chords[j].include(pieces[j].edge.end());
  }
  const BoxTree tree(chords);
  const auto parts = [](const Edge& line, const Edge& other) {
    const Complex along = line.end() - line.start();
    return cross(along, other.start() - line.start()) * cross(along, other.end() - line.start()) < 0;
  };
  Index crossings = 0;
  for (std::size_t j = 0; j < pieces.size(); ++j) {
    tree.for_each_meeting(chords[j], [&](std::size_t k) {
      if (k > j && parts(pieces[j].edge, pieces[k].edge) && parts(pieces[k].edge, pieces[j].edge))
        ++crossings;
    });
    if (crossings > limits::drawing_crossings)
      throw InputError(
          fmt::format("its curves cross more often than the limit of {}", limits::drawing_crossings));
  }
}

/// Each piece is a path of its own, so that a strand may cross itself.
std::vector<Path> paths_of(const Weld& weld) {
  require_few_crossings(weld.pieces);
  std::vector<Path> paths;
  for (const Weld::Piece& piece : weld.pieces) paths.push_back({.edges = {piece.edge}, .is_slit = true});
  return paths;
}

}  // namespace

Network::Network(Weld weld) : weld_(std::move(weld)), paths_(paths_of(weld_)), graph_(addresses_of(paths_)) {}

std::vector<Weld::Use> Network::uses(Index face) const {
  std::vector<Weld::Use> found;
  for (const Noding::Trace& trace : graph_.traces(face)) {
    const bool is_against = trace.is_reversed != (face % 2 == 1);
    for (const Weld::Use& use : weld_.pieces[trace.path].uses)
      found.push_back({use.strand, use.is_reversed != is_against});
  }
  return found;
}

std::vector<Network::Loop> Network::simple_loops(const std::vector<bool>& is_wanted) const {
  std::vector<Loop> found;
  // For a vertex: where in `open` the face that leaves it stands.
  std::vector<Index> positions(graph_.noding().vertex_count, -1);
  for (const Loop& loop : graph_.loops(is_wanted)) {
    Loop open;
    for (const Index face : loop) {
      positions[graph_.vertex(face)] = std::ssize(open);
      open.push_back(face);
      const Index start = positions[graph_.vertex(PlanarGraph::twin(face))];
      if (start < 0) continue;
      Loop closed(open.begin() + start, open.end());
      open.resize(start);
      for (const Index passed : closed) positions[graph_.vertex(passed)] = -1;
      if (closed.front() != PlanarGraph::twin(closed.back())) found.push_back(std::move(closed));
    }
  }
  return found;
}

bool Network::extend(Edge& edge, const Edge& next) const {
  const bool is_forward = edge.t1 > edge.t0;
  if (next.side != edge.side || next.t0 != edge.t1 || (next.t1 > next.t0) != is_forward) return false;
  const Edge& source = *weld_.sources[edge.side].edge;
  Edge whole = (is_forward ? source.part(edge.t0, next.t1) : source.part(next.t1, edge.t0).reversed())
                   .between(edge.vertex(false), next.vertex(true));
  if (!(foot_within(whole, edge.end(), infinity).second <= rounding_beside(whole))) return false;
  whole.t0 = edge.t0;
  whole.t1 = next.t1;
  whole.side = edge.side;
  edge = std::move(whole);
  return true;
}

Path Network::path_of(const Loop& loop) const {
  Path pieces = graph_.path_of(loop);
  const auto position = [](const Edge& edge) { return std::pair(edge.side, std::min(edge.t0, edge.t1)); };
  if (const auto first = std::ranges::min_element(pieces.edges, {}, position); first->t1 < first->t0)
    pieces = pieces.reversed();
  std::rotate(pieces.edges.begin(), std::ranges::min_element(pieces.edges, {}, position), pieces.edges.end());
  Path path;
  for (Edge& piece : pieces.edges) {
    if (path.edges.empty() || !extend(path.edges.back(), piece)) path.edges.push_back(std::move(piece));
  }
  for (std::size_t j = 0; j < path.edges.size(); ++j) {
    Edge& before = path.edges[j];
    Edge& after = path.edges[(j + 1) % path.edges.size()];
    before.smooth_end = after.smooth_start =
        before.smooth_end && after.smooth_start &&
        weld_.sources[before.side].strand == weld_.sources[after.side].strand &&
        modulus(before.direction(true) - after.direction(false)) < smooth_turn;
  }
  return path;
}

}  // namespace szego
