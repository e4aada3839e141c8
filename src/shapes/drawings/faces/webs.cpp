#include "shapes/drawings/faces/webs.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/numerics/box_tree.hpp"
#include "base/numerics/components.hpp"
#include "shapes/drawings/faces/network.hpp"

namespace szego {
namespace {

/// The strands are the loose edges, and after them the loops that they may touch.
class WebFinder {
 public:
  WebFinder(std::span<const LooseEdge> edges, std::span<const Path* const> loops, const Slack& slack,
            double extent)
      : edges_(edges), slack_(slack), is_live_(edges.size(), true) {
    const double widest = slack.widest_gap * extent;
    std::vector<Box> ends;
    for (const LooseEdge& loose : edges) {
      strands_.push_back({std::span(loose.edge, 1), infinity, false});
      for (const Complex z : {loose.edge->start(), loose.edge->end()})
        ends.push_back(Box{z, z}.grown(widest));
    }
    const BoxTree tree(ends);
    for (const Path* loop : loops) {
      Box query = loop->box();
      tree.for_each_meeting(query, [&](Index /*end*/) {
        if (!loops_.empty() && loops_.back() == loop) return;
        loops_.push_back(loop);
        strands_.push_back({loop->edges, infinity, true});
        query = {};
      });
    }
    weld_ = weld(strands_, widest, [&](const Encounter& encounter) {
      return is_loose(encounter.own) && encounter.is_corner ? widest : slack.same_curve * extent;
    });
  }

  Web run(bool trims) {
    web_.parts.resize(edges_.size(), Web::Part::repeat);
    for (const Weld::Piece& piece : weld_.pieces) {
      if (is_on_loop(piece.uses)) continue;
      for (const Weld::Use& use : piece.uses) web_.parts[use.strand] = Web::Part::stray;
    }
    find_free_ends(trims);
    keep_pieces_that_may_bound();
    if (!weld_.pieces.empty()) add_faces(Network(std::move(weld_)));
    return std::move(web_);
  }

 private:
  [[nodiscard]] bool is_loose(Index strand) const { return strand < std::ssize(edges_); }
  [[nodiscard]] bool is_on_loop(std::span<const Weld::Use> uses) const {
    return std::ranges::any_of(uses, [&](const Weld::Use& use) { return !is_loose(use.strand); });
  }

  /// Unless it `trims`, an edge with a free end is dropped, which may free the ends of others.
  void find_free_ends(bool trims) {
    std::vector<std::vector<Index>> strands_at(weld_.vertex_count);
    std::vector<std::vector<Index>> vertices_of(strands_.size());
    for (const Weld::Piece& piece : weld_.pieces) {
      for (const Weld::Use& use : piece.uses) {
        for (const Index vertex : piece.vertices) {
          if (std::ranges::count(strands_at[vertex], use.strand) > 0) continue;
          strands_at[vertex].push_back(use.strand);
          vertices_of[use.strand].push_back(vertex);
        }
      }
    }
    for (Index strand = 0; is_loose(strand); ++strand) {
      const auto [start, end] = weld_.sources[strand].vertices;
      web_.is_free.push_back({strands_at[start].size() == 1, strands_at[end].size() == 1});
    }
    std::vector<Index> waiting(trims ? 0 : weld_.vertex_count);
    std::iota(waiting.begin(), waiting.end(), 0);
    while (!waiting.empty()) {
      const Index vertex = waiting.back();
      waiting.pop_back();
      if (strands_at[vertex].size() != 1) continue;
      const Index strand = strands_at[vertex][0];
      if (!is_loose(strand) || std::ranges::count(weld_.sources[strand].vertices, vertex) == 0) continue;
      is_live_[strand] = false;
      for (const Index other : vertices_of[strand]) std::erase(strands_at[other], strand);
      waiting.insert(waiting.end(), vertices_of[strand].begin(), vertices_of[strand].end());
    }
  }

  /// A piece within a loop to which it is joined only divides that loop. A loop stays only if loose pieces
  /// join it.
  void keep_pieces_that_may_bound() {
    for (Weld::Piece& piece : weld_.pieces)
      std::erase_if(piece.uses,
                    [&](const Weld::Use& use) { return is_loose(use.strand) && !is_live_[use.strand]; });
    std::erase_if(weld_.pieces, [](const Weld::Piece& piece) { return piece.uses.empty(); });
    Components joined(std::ssize(strands_) + weld_.vertex_count);
    for (const Weld::Piece& piece : weld_.pieces) {
      for (const Index vertex : piece.vertices) {
        for (const Weld::Use& use : piece.uses) joined.join(use.strand, std::ssize(strands_) + vertex);
      }
    }
    const Arrangement arrangement(loops_);
    std::vector<bool> has_loose_piece(strands_.size());
    std::erase_if(weld_.pieces, [&](const Weld::Piece& piece) {
      if (is_on_loop(piece.uses)) return false;
      const Index root = joined.root(piece.uses[0].strand);
      const bool divides =
          std::ranges::any_of(arrangement.paths_around(piece.edge.point(0.5)),
                              [&](Index loop) { return joined.root(std::ssize(edges_) + loop) == root; });
      if (!divides) has_loose_piece[root] = true;
      return divides;
    });
    std::erase_if(weld_.pieces, [&](const Weld::Piece& piece) {
      return !has_loose_piece[joined.root(piece.uses[0].strand)];
    });
  }

  void add_faces(const Network& network) {
    const PlanarGraph& graph = network.graph();
    std::vector<bool> is_outside(graph.face_count());
    std::vector<Network::Loop> rims;
    for (Network::Loop& loop : network.simple_loops(std::vector(graph.face_count(), true))) {
      if (graph.path_of(loop).area() < 0) {
        for (const Index face : loop) is_outside[face] = true;
      } else if (add_face(network, loop)) {
        rims.push_back(std::move(loop));
      }
    }
    for (const Network::Loop& rim : rims) {
      if (std::ranges::none_of(rim, [&](Index face) { return is_outside[PlanarGraph::twin(face)]; }))
        web_.inner_face = graph.edge_of(rim[0]).point(0.5);
    }
  }

  /// Returns whether it is a new one.
  bool add_face(const Network& network, const Network::Loop& rim) {
    std::vector<Index> sides;
    Complex place;
    bool is_annex = false;
    for (const Index face : rim) {
      const std::vector<Weld::Use> uses = network.uses(face);
      if (is_on_loop(uses)) {
        is_annex = true;
        continue;
      }
      for (const Weld::Use& use : uses) sides.push_back(use.strand);
      place = network.graph().edge_of(face).point(0.5);
    }
    if (sides.empty()) return false;
    for (const Index side : sides) {
      web_.parts[side] = Web::Part::side;
      web_.moved = std::max(web_.moved, network.weld().moved[side]);
    }
    std::optional<DrawnLoop> face = close_loop(network.path_of(rim).edges, slack_, web_.moved);
    if (!face) return false;
    face->instances = {{edges_[std::ranges::min(sides)].stroke->layer, Sketch::unfilled}};
    face->origin = DrawnLoop::face;
    web_.faces.push_back(std::move(*face));
    if (is_annex) web_.annex = place;
    return true;
  }

  std::span<const LooseEdge> edges_;
  Slack slack_;
  std::vector<const Path*> loops_;
  std::vector<Strand> strands_;
  std::vector<bool> is_live_;
  Weld weld_;
  Web web_;
};

}  // namespace

Web web_of(std::span<const LooseEdge> edges, std::span<const Path* const> loops, const Slack& slack,
           double extent, bool trims) {
  return edges.empty() ? Web{} : WebFinder(edges, loops, slack, extent).run(trims);
}

}  // namespace szego
