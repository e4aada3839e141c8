#include "shapes/outline/arrangement.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>
#include <utility>

#include "shapes/outline/edge_part.hpp"

namespace szego {
namespace {

// The two sides of a cusp are not told apart within this share of their edges.
constexpr double depth_of_cusp = 1e-3;
// Lines from one vertex that part by less than this angle retrace each other.
constexpr double retracing_angle = 1e-10;
constexpr Index edges_in_leaf = 4;

Complex meeting_place(const EdgePart& p, const EdgePart& q) {
  const double slant = cross(p.b - p.a, q.b - q.a);
  if (std::abs(slant) > retracing_angle * modulus(p.b - p.a) * modulus(q.b - q.a))
    return p.a + std::clamp(cross(q.a - p.a, q.b - q.a) / slant, 0.0, 1.0) * (p.b - p.a);
  const auto gap = [&](Complex z) {
    return std::max(distance_to_segment(z, p.a, p.b), distance_to_segment(z, q.a, q.b));
  };
  return std::min({p.a, p.b, q.a, q.b}, [&](Complex x, Complex y) { return gap(x) < gap(y); });
}

std::optional<Complex> contact(const EdgePart& p, const EdgePart& q, double within) {
  if (distance_between_segments(p.a, p.b, q.a, q.b) > within + p.bulge + q.bulge) return std::nullopt;
  if (p.bulge + q.bulge <= within) return meeting_place(p, q);
  if (p.bulge < q.bulge) return contact(q, p, within);
  const auto found = contact(p.first_half(), q, within);
  return found ? found : contact(p.second_half(), q, within);
}

/// The same where q starts at the end of p, which is no contact.
std::optional<Complex> contact_beyond_vertex(const EdgePart& p, const EdgePart& q, double within) {
  const double opening = std::abs(std::arg((q.b - q.a) / (p.a - p.b)));
  if (opening > retracing_angle + p.turn() + q.turn()) return std::nullopt;
  if (p.bulge + q.bulge <= within && p.s0 == 0 && q.s1 == 1) return p.b;
  if (std::max(p.s1 - p.s0, q.s1 - q.s0) < depth_of_cusp) return std::nullopt;
  // At a cusp the two sides are closer than paths elsewhere may be.
  const double closer = std::min(within, 1e-2 * (p.bulge + q.bulge) + 4 * epsilon * std::abs(p.b));
  if (const auto found = contact(p.first_half(), q, closer)) return found;
  if (const auto found = contact(p.second_half(), q.second_half(), closer)) return found;
  return contact_beyond_vertex(p.second_half(), q.first_half(), within);
}

/// Whether a stretch crosses the ray from z to the left an odd number of times.
bool crosses_ray(const EdgePart& p, Complex z) {
  if (distance_to_segment(z, p.a, p.b) < p.bulge && p.s1 - p.s0 > epsilon)
    return crosses_ray(p.first_half(), z) != crosses_ray(p.second_half(), z);
  const Complex a = p.a - z;
  const Complex b = p.b - z;
  return (a.imag() > 0) != (b.imag() > 0) && (cross(a, b) < 0) == (b.imag() > a.imag());
}

double distance_from(const EdgePart& p, Complex z, double limit) {
  const double distance = distance_to_segment(z, p.a, p.b);
  if (distance - p.bulge > limit || p.bulge <= 0.03 * distance || p.s1 - p.s0 < epsilon)
    return std::min(distance, limit);
  return distance_from(p.second_half(), z, distance_from(p.first_half(), z, limit));
}

}  // namespace

Arrangement::Arrangement(std::vector<const Path*> paths) : paths_(std::move(paths)) {
  std::size_t count = 0;
  for (const Path* path : paths_) count += path->edges.size();
  entries_.reserve(count);
  edge_boxes_.reserve(count);
  path_boxes_.reserve(paths_.size());
  std::vector<Box> leaves;
  for (Index path = 0; path < std::ssize(paths_); ++path) {
    const std::vector<Edge>& edges = paths_[path]->edges;
    Box& all = path_boxes_.emplace_back();
    for (Index edge = 0; edge < std::ssize(edges); ++edge) {
      if (edge % edges_in_leaf == 0) {
        leaf_starts_.push_back(std::ssize(entries_));
        leaves.emplace_back();
      }
      entries_.push_back({path, edge});
      all.include(edge_boxes_.emplace_back(edges[edge].box()));
      leaves.back().include(edge_boxes_.back());
    }
    if (std::ssize(edges) > edges_in_leaf)
      edges_by_path_.emplace(path, std::span(edge_boxes_).last(edges.size()));
  }
  leaf_starts_.push_back(std::ssize(entries_));
  leaf_tree_.emplace(leaves);
  path_tree_.emplace(path_boxes_);
}

template <class Visit>
void Arrangement::for_each_edge_in(const Box& query, const Visit& visit) const {
  leaf_tree_->for_each_meeting(query, [&](Index leaf) {
    for (Index entry = leaf_starts_[leaf]; entry < leaf_starts_[leaf + 1]; ++entry) {
      if (edge_boxes_[entry].meets(query)) visit(entry);
    }
  });
}

std::optional<Complex> Arrangement::contact_of(Entry first, Entry second) const {
  const auto [path, edge] = first;
  const auto [other_path, other_edge] = second;
  const EdgePart p(edge_of(first));
  const EdgePart q(edge_of(second));
  const double within = touching * std::min(path_boxes_[path].extent(), path_boxes_[other_path].extent()) +
                        8 * epsilon * (std::abs(p.a) + std::abs(q.a));
  if (path != other_path) return contact(p, q, within);
  // A layer's two lines never meet, however long they are beside its thickness.
  if (paths_[path]->layer) return std::nullopt;
  const bool follows = other_edge == edge + 1;
  const bool closes =
      !paths_[path]->is_slit && edge == 0 && other_edge + 1 == std::ssize(paths_[path]->edges);
  if (!follows && !closes) return contact(p, q, within);
  if (follows != closes)
    return follows ? contact_beyond_vertex(p, q, within) : contact_beyond_vertex(q, p, within);
  // A path of two edges has a vertex at either end.
  const auto found = contact_beyond_vertex(p.second_half(), q.first_half(), within);
  return found ? found : contact_beyond_vertex(q.second_half(), p.first_half(), within);
}

void Arrangement::for_each_pair(double share, double largest_extent,
                                const std::function<void(Entry, Entry)>& visit) const {
  for (Index first = 0; first < std::ssize(entries_); ++first) {
    const Box& box = edge_boxes_[first];
    const double margin = share * std::min(path_boxes_[entries_[first].path].extent(), largest_extent) +
                          touching * std::abs(box.low);
    for_each_edge_in(box.grown(margin), [&](Index second) {
      if (second > first) visit(entries_[first], entries_[second]);
    });
  }
}

std::optional<Arrangement::Contact> Arrangement::find_contact() const {
  std::optional<Contact> found;
  for_each_pair(touching, infinity, [&](Entry first, Entry second) {
    if (const auto place = found ? std::nullopt : contact_of(first, second))
      found = {first.path, second.path, *place};
  });
  return found;
}

std::vector<Index> Arrangement::paths_around(Index path) const {
  return paths_around(paths_[path]->edges[0].start(), path);
}

std::vector<Index> Arrangement::paths_around(Complex z, Index own_path) const {
  std::vector<Index> around;
  path_tree_->for_each_meeting({z, z}, [&](Index other) {
    if (other == own_path || paths_[other]->is_slit) return;
    bool inside = false;
    const std::vector<Edge>& edges = paths_[other]->edges;
    const auto count = [&](const Edge& edge) { inside = inside != crosses_ray(EdgePart(edge), z); };
    if (const auto tree = edges_by_path_.find(other); tree != edges_by_path_.end()) {
      tree->second.for_each_meeting({{-infinity, z.imag()}, z}, [&](Index edge) { count(edges[edge]); });
    } else {
      std::ranges::for_each(edges, count);
    }
    if (inside) around.push_back(other);
  });
  std::sort(around.begin(), around.end());
  return around;
}

double Arrangement::clearance(Complex z, Index own_path, double limit) const {
  // A search that starts small meets few edges.
  for (double radius = own_path == no_path ? limit : std::min(limit, path_boxes_[own_path].extent());;
       radius = std::min(limit, 8 * radius)) {
    double nearest = radius;
    Box query = Box{z, z}.grown(radius);
    for_each_edge_in(query, [&](Index entry) {
      if (entries_[entry].path == own_path) return;
      nearest = distance_from(EdgePart(edge_of(entries_[entry])), z, nearest);
      query = Box{z, z}.grown(nearest);
    });
    if (nearest < radius || radius == limit) return nearest;
  }
}

}  // namespace szego
