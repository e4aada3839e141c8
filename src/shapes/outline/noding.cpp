#include "shapes/outline/noding.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "base/numerics/components.hpp"
#include "shapes/outline/meetings.hpp"

namespace szego {
namespace {

// Paths that are nearer than this share of the smaller one's extent may have been meant to touch.
constexpr double nearly_touching = 1e-5;
// Two edges between the same vertices are one if their middles are this many tolerances apart.
constexpr double tolerances_in_coincidence = 8;

class Noder {
 public:
  Noder(std::span<const Path* const> paths, const Arrangement& arrangement, double largest_extent)
      : paths_(paths), arrangement_(arrangement), largest_extent_(largest_extent), is_met_(paths.size()) {
    for (const Path* path : paths) {
      first_vertices_.push_back(std::ssize(points_));
      for (const Edge& edge : path->edges) add_vertex(edge.vertex(false));
      if (path->is_slit) add_vertex(path->edges.back().vertex(true));
    }
  }

  Noding run() {
    arrangement_.for_each_pair(nearly_touching, largest_extent_, [&](Entry first, Entry second) {
      if (noding_.self_contact) return;
      if (first.path != second.path) return meet(first, second);
      if (const auto place = arrangement_.contact_of(first, second))
        noding_.self_contact = {first.path, first.path, *place};
    });
    if (noding_.self_contact) return std::move(noding_);
    noding_.edges.reserve(points_.size());
    for (auto& [vertex, cuts] : cuts_) join_neighbours(cuts);
    for (Index path = 0; path < std::ssize(paths_); ++path) {
      for (Index edge = 0; edge < std::ssize(paths_[path]->edges); ++edge) add_parts({path, edge});
    }
    noding_.vertex_count = std::ssize(points_);
    return std::move(noding_);
  }

 private:
  using Entry = Arrangement::Entry;
  struct Cut {
    double s;
    Index vertex;
    double within;
  };

  Index add_vertex(const ExtendedPoint& z) {
    points_.push_back(z);
    return vertices_.add();
  }

  [[nodiscard]] Index vertex_of(Entry entry, bool at_end) const {
    const Path& path = *paths_[entry.path];
    const Index number = entry.edge + (at_end ? 1 : 0);
    return first_vertices_[entry.path] + (path.is_slit ? number : number % std::ssize(path.edges));
  }

  [[nodiscard]] double extent_of(Index first, Index second) const {
    return std::min({arrangement_.extent_of(first), arrangement_.extent_of(second), largest_extent_});
  }
  [[nodiscard]] double tolerance(Index first, Index second, const Edge& p, const Edge& q) const {
    return touching * extent_of(first, second) + 8 * epsilon * (modulus(p.start()) + modulus(q.start()));
  }

  void cut(Entry entry, Cut at) {
    is_met_[entry.path] = true;
    std::vector<Cut>& cuts = cuts_[vertex_of(entry, false)];
    if (cuts.empty()) cuts = {{0, vertex_of(entry, false), 0}, {1, vertex_of(entry, true), 0}};
    cuts.push_back(at);
  }

  void note_miss(Entry first, Entry second, Complex place, double gap, bool is_at_corner) {
    if (gap < nearly_touching * extent_of(first.path, second.path))
      noding_.near_misses.push_back({first.path, second.path, place, gap, is_at_corner});
  }

  /// Puts the ends of one edge on another where they touch it, and lists those.
  void meet_ends(Entry own, Entry other, double within, std::vector<Complex>& touches) {
    const Edge& edge = arrangement_.edge_of(own);
    const Edge& target = arrangement_.edge_of(other);
    for (const bool at_end : {false, true}) {
      const Complex z = edge.vertex(at_end).high;
      const double s = target.foot_of(z);
      const double gap = modulus(z - target.point(s));
      if (gap <= within) {
        is_met_[own.path] = true;
        cut(other, {s, vertex_of(own, at_end), within});
        touches.push_back(z);
      } else if (!(at_end ? edge.smooth_end : edge.smooth_start)) {
        note_miss(own, other, z, gap, true);
      }
    }
  }

  /// A line along an axis keeps its coordinate exactly.
  static Complex kept_on(const Edge& edge, Complex z) {
    if (edge.is_line() && edge.start().real() == edge.end().real()) z.real(edge.start().real());
    if (edge.is_line() && edge.start().imag() == edge.end().imag()) z.imag(edge.start().imag());
    return z;
  }

  void meet(Entry first, Entry second) {
    const Edge& p = arrangement_.edge_of(first);
    const Edge& q = arrangement_.edge_of(second);
    const double within = tolerance(first.path, second.path, p, q);
    const double extent = extent_of(first.path, second.path);
    std::vector<Complex> touches;
    meet_ends(first, second, within, touches);
    meet_ends(second, first, within, touches);
    for (const auto& [s, t, gap, sine] : find_meetings(p, q, within, nearly_touching * extent)) {
      const Complex z = kept_on(p, kept_on(q, p.length() < q.length() ? p.point(s) : q.point(t)));
      // Curves stay within the tolerance for longer as their angle falls, and over its root if they are
      // tangent.
      const double blur = 4 * within / std::max(sine, std::sqrt(within / extent));
      if (std::ranges::any_of(touches, [&](Complex other) { return modulus(other - z) <= blur; })) continue;
      touches.push_back(z);
      if (gap > within) {
        note_miss(first, second, z, gap, false);
        continue;
      }
      const Index vertex = add_vertex(z);
      cut(first, {s, vertex, within});
      cut(second, {t, vertex, within});
    }
  }

  void join_neighbours(std::vector<Cut>& cuts) {
    std::ranges::stable_sort(cuts, {}, &Cut::s);
    for (std::size_t j = 1; j < cuts.size(); ++j) {
      if (cuts[j].s == cuts[j - 1].s || modulus(points_[cuts[j].vertex] - points_[cuts[j - 1].vertex]) <=
                                            4 * std::max(cuts[j].within, cuts[j - 1].within))
        vertices_.join(cuts[j].vertex, cuts[j - 1].vertex);
    }
  }

  void add_parts(Entry entry) {
    const Edge& edge = arrangement_.edge_of(entry);
    Cut last{0, vertices_.root(vertex_of(entry, false)), 0};
    const Index end = vertices_.root(vertex_of(entry, true));
    const auto add_up_to = [&](double s, Index vertex) {
      add_trace(entry.path, edge.part(last.s, s).between(points_[last.vertex], points_[vertex]),
                {last.vertex, vertex});
      last = {s, vertex, 0};
    };
    if (const auto cuts = cuts_.find(vertex_of(entry, false)); cuts != cuts_.end()) {
      for (const Cut& at : cuts->second) {
        const Index vertex = vertices_.root(at.vertex);
        if (vertex != last.vertex && vertex != end) add_up_to(at.s, vertex);
      }
    }
    if (last.vertex != end) add_up_to(1, end);
  }

  void add_trace(Index path, Edge edge, std::array<Index, 2> ends) {
    const std::pair key(std::min(ends[0], ends[1]), std::max(ends[0], ends[1]));
    for (auto [other, end] = by_ends_.equal_range(key); is_met_[path] && other != end; ++other) {
      Noding::GraphEdge& known = noding_.edges[other->second];
      const Noding::Trace& first = known.traces[0];
      const Complex middle = edge.point(0.5);
      if (modulus(middle - first.edge.point(first.edge.foot_of(middle))) <=
          tolerances_in_coincidence * tolerance(path, first.path, edge, first.edge))
        return known.traces.push_back({path, std::move(edge), known.vertices != ends});
    }
    if (is_met_[path]) by_ends_.emplace(key, std::ssize(noding_.edges));
    noding_.edges.emplace_back(Noding::GraphEdge{ends, {}}).traces.push_back({path, std::move(edge), false});
  }

  std::span<const Path* const> paths_;
  const Arrangement& arrangement_;
  double largest_extent_;
  std::vector<bool> is_met_;
  std::vector<Index> first_vertices_;
  std::vector<ExtendedPoint> points_;
  Components vertices_;
  /// By the vertex at which an edge starts.
  std::map<Index, std::vector<Cut>> cuts_;
  std::multimap<std::pair<Index, Index>, Index> by_ends_;
  Noding noding_;
};

}  // namespace

Noding node_paths(std::span<const Path* const> paths, const Arrangement& arrangement, double largest_extent) {
  return Noder(paths, arrangement, largest_extent).run();
}

}  // namespace szego
