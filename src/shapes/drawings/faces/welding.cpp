#include "shapes/drawings/faces/welding.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/numerics/box_tree.hpp"
#include "base/numerics/components.hpp"
#include "shapes/outline/arrangement.hpp"

namespace szego {
namespace {

// A vertex moves by at most this share of the edges and the widths round it.
constexpr double share_of_feature = 0.25;
// Edges between the same vertices are one only if they agree to this share of their length.
constexpr double share_of_length = 1e-3;
// The sine of the angle within which two edges run alongside.
constexpr double alongside_sine = 0.01;

class Welder {
 public:
  Welder(std::span<const Strand> strands, double widest,
         const std::function<double(const Encounter&)>& reach_of)
      : strands_(strands), widest_(widest), reach_of_(reach_of) {
    for (Index strand = 0; strand < std::ssize(strands); ++strand) add_strand(strand);
    weld_.moved.resize(strands.size());
    weld_.vertex_count = std::ssize(joints_);
    clusters_ = Components(weld_.vertex_count);
  }

  Weld run() {
    std::vector<Box> boxes;
    for (const Weld::Source& source : weld_.sources) boxes.push_back(source.edge->box());
    const BoxTree tree(boxes);
    for (Index vertex = 0; vertex < weld_.vertex_count; ++vertex) attach(vertex, tree);
    place_clusters();
    std::ranges::sort(cuts_, {}, [](const Cut& cut) { return std::pair(cut.source, cut.s); });
    auto first = cuts_.begin();
    for (Index source = 0; source < std::ssize(weld_.sources); ++source) {
      const auto end = std::find_if(first, cuts_.end(), [&](const Cut& cut) { return cut.source != source; });
      add_pieces(source, {first, end});
      first = end;
    }
    return std::move(weld_);
  }

 private:
  /// A vertex, with the sources that end and start there. An open strand's ends name one source twice.
  struct Joint {
    ExtendedPoint place;
    Index before, after;
  };
  struct Cut {
    Index source;
    double s, gap;
    Index vertex;
  };

  void add_strand(Index number) {
    const Strand& strand = strands_[number];
    const Index count = std::ssize(strand.edges);
    const Index vertex = std::ssize(joints_);
    const Index source = std::ssize(weld_.sources);
    for (Index j = 0; j < count; ++j) {
      const Index before = j > 0 || strand.is_closed ? (j + count - 1) % count : 0;
      const Index end = strand.is_closed ? (j + 1) % count : j + 1;
      joints_.push_back({strand.edges[j].vertex(false), source + before, source + j});
      weld_.sources.push_back({&strand.edges[j], number, {vertex + j, vertex + end}});
      lengths_.push_back(strand.edges[j].length());
    }
    if (!strand.is_closed)
      joints_.push_back({strand.edges.back().vertex(true), source + count - 1, source + count - 1});
  }

  [[nodiscard]] const Edge& edge_of(Index source) const { return *weld_.sources[source].edge; }
  [[nodiscard]] Index strand_of(Index source) const { return weld_.sources[source].strand; }
  [[nodiscard]] double room_beside(Index source) const {
    return share_of_feature * std::min(lengths_[source], strands_[strand_of(source)].width);
  }

  [[nodiscard]] Encounter encounter_of(const Joint& joint, const Cut& hit) const {
    const Edge& target = edge_of(hit.source);
    const Complex along = hit.s == 0 || hit.s == 1 ? target.direction(hit.s == 1) : target.velocity(hit.s);
    const auto is_parallel = [&](Complex direction) {
      return std::abs(cross(direction, along)) < alongside_sine * modulus(along);
    };
    return {strand_of(joint.after), strand_of(hit.source),
            joint.before == joint.after || !edge_of(joint.after).smooth_start,
            is_parallel(edge_of(joint.before).direction(true)) ||
                is_parallel(edge_of(joint.after).direction(false))};
  }

  /// Joins a vertex to the vertices within its reach, or else cuts the edges there.
  void attach(Index vertex, const BoxTree& tree) {
    const Joint& joint = joints_[vertex];
    const Complex z = joint.place.high;
    const double rounding =
        std::min(rounding_beside(edge_of(joint.before)), rounding_beside(edge_of(joint.after)));
    const double radius =
        std::max(rounding, std::min({widest_, room_beside(joint.before), room_beside(joint.after)}));
    double room = radius;
    std::vector<Cut> hits;
    tree.for_each_meeting(Box{z, z}.grown(radius), [&](Index source) {
      if (source == joint.before || source == joint.after) return;
      const auto [s, gap] = foot_within(edge_of(source), z, radius);
      if (!(gap <= radius)) return;
      hits.push_back({source, s, gap, vertex});
      room = std::min(room, room_beside(source));
    });
    for (Cut& hit : hits) {
      const Encounter encounter = encounter_of(joint, hit);
      const double reach = std::max(rounding, std::min(room, reach_of_(encounter)));
      if (hit.gap > reach) continue;
      const Index end = weld_.sources[hit.source].vertices[hit.s < 0.5 ? 0 : 1];
      const double to_end = modulus(joints_[end].place.high - z);
      if (hit.gap <= rounding) {
        hit.gap = 0;
      } else {
        weld_.snaps.push_back({encounter.own, encounter.other, z, hit.gap});
      }
      if (to_end <= 2 * reach) {
        clusters_.join(vertex, end);
      } else {
        cuts_.push_back(hit);
      }
    }
  }

  /// A cluster stands at its first vertex, or moves from there onto the nearest edge that it cuts, which so
  /// keeps its shape.
  void place_clusters() {
    std::map<Index, const Cut*> nearest;
    for (const Cut& cut : cuts_) {
      const Cut*& best = nearest.try_emplace(clusters_.root(cut.vertex), &cut).first->second;
      if (cut.gap < best->gap) best = &cut;
    }
    for (const Joint& joint : joints_) places_.push_back(joint.place);
    for (const auto& [root, cut] : nearest) {
      const Edge& target = edge_of(cut->source);
      const double s = target.foot_of(places_[root].high, cut->s);
      if (modulus(target.point(s) - places_[root].high) > rounding_beside(target))
        places_[root] = target.place(false, s);
    }
  }

  void note_move(Index source, double distance) {
    double& moved = weld_.moved[strand_of(source)];
    if (distance > rounding_beside(edge_of(source))) moved = std::max(moved, distance);
  }

  void add_pieces(Index number, std::span<const Cut> cuts) {
    Weld::Source& source = weld_.sources[number];
    for (Index& vertex : source.vertices) vertex = clusters_.root(vertex);
    double last_s = 0;
    Index last = source.vertices[0];
    const auto add_up_to = [&](double s, Index vertex) {
      const Edge part = source.edge->part(last_s, s);
      note_move(number, std::max(modulus(part.start() - places_[last].high),
                                 modulus(part.end() - places_[vertex].high)));
      Edge edge = part.between(places_[last], places_[vertex]);
      edge.t0 = last_s;
      edge.t1 = s;
      edge.side = number;
      add_piece(std::move(edge), {last, vertex});
      last_s = s;
      last = vertex;
    };
    for (const Cut& cut : cuts) {
      const Index vertex = clusters_.root(cut.vertex);
      if (vertex != last && vertex != source.vertices[1] && cut.s > last_s && cut.s < 1)
        add_up_to(cut.s, vertex);
    }
    if (last != source.vertices[1]) add_up_to(1, source.vertices[1]);
  }

  /// Between two edges with the same ends.
  static double distance_between(const Edge& one, const Edge& other) {
    if (one.is_line() && other.is_line()) return 0;
    double furthest = 0;
    for (const double s : {0.2, 0.5, 0.8})
      furthest = std::max(furthest, modulus(one.point(s) - other.point(other.foot_of(one.point(s)))));
    return furthest;
  }

  void add_piece(Edge edge, std::array<Index, 2> ends) {
    const Index strand = strand_of(edge.side);
    const std::pair key(std::min(ends[0], ends[1]), std::max(ends[0], ends[1]));
    for (auto [other, end] = by_ends_.equal_range(key); other != end; ++other) {
      Weld::Piece& known = weld_.pieces[other->second];
      const double distance = distance_between(edge, known.edge);
      const double reach = reach_of_({strand, known.uses[0].strand, false, true});
      if (!(distance <= std::max(rounding_beside(edge), std::min(reach, share_of_length * edge.length()))))
        continue;
      note_move(edge.side, distance);
      return known.uses.push_back({strand, known.vertices != ends});
    }
    by_ends_.emplace(key, std::ssize(weld_.pieces));
    weld_.pieces.push_back({std::move(edge), ends, {{strand, false}}});
  }

  std::span<const Strand> strands_;
  double widest_;
  const std::function<double(const Encounter&)>& reach_of_;
  std::vector<Joint> joints_;
  std::vector<double> lengths_;
  Components clusters_;
  /// By the root of a cluster.
  std::vector<ExtendedPoint> places_;
  std::vector<Cut> cuts_;
  std::multimap<std::pair<Index, Index>, Index> by_ends_;
  Weld weld_;
};

}  // namespace

double rounding_beside(const Edge& edge) {
  return touching * modulus(edge.end() - edge.start()) / 2 +
         4 * epsilon * (modulus(edge.start()) + modulus(edge.end()));
}

std::pair<double, double> foot_within(const Edge& edge, Complex z, double limit) {
  if (z == edge.start() || z == edge.end()) return {z == edge.start() ? 0 : 1, 0};
  const double to_chord = distance_to_segment(z, edge.start(), edge.end());
  if (to_chord > limit && (edge.is_line() || to_chord - edge.bulge(0, 1) > limit)) return {0, infinity};
  const double s = edge.foot_of(z);
  return {s, modulus(z - edge.point(s))};
}

double length_of(std::span<const Edge> edges) {
  double length = 0;
  for (const Edge& edge : edges) length += edge.length();
  return length;
}

Weld weld(std::span<const Strand> strands, double widest,
          const std::function<double(const Encounter&)>& reach_of) {
  return Welder(strands, widest, reach_of).run();
}

}  // namespace szego
