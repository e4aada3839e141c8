#include "mesh/corners.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <iterator>
#include <map>
#include <utility>
#include <vector>

#include "base/numerics/box_tree.hpp"

namespace szego {
namespace {

constexpr double tip_angle = two_pi - 1e-9;
constexpr double widest_spike = 0.1 * pi;
// Pieces of a curve make one side if each is at least the first share of those before it, and all together
// are so many times as long as the first.
constexpr double least_share_of_piece = 0.25;
constexpr double least_growth_of_side = 100;

/// Lengthens one side of the corner at the start of a face over the pieces that shrink towards it.
void extend_side(const Layout& layout, Index face, bool is_after, SparseList<Corner>& corners) {
  Index piece = is_after ? face : layout.previous(face);
  const double first = layout.faces[piece].length;
  double length = first;
  std::vector<std::pair<Index, double>> vertices;
  while (layout.faces[piece].edge.shape() != nullptr) {
    const Index next = is_after ? layout.next(piece) : layout.previous(piece);
    const Index vertex = is_after ? next : piece;
    if (corners[vertex].is_singular() || corners[vertex].end_of_side >= 0 ||
        layout.faces[next].length < least_share_of_piece * length)
      break;
    vertices.emplace_back(vertex, is_after ? -length : length);
    length += layout.faces[piece = next].length;
  }
  if (length < least_growth_of_side * first) return;
  corners.change(face).sides[is_after ? 1 : 0] = length;
  for (const auto& [vertex, way] : vertices) {
    corners.change(vertex).end_of_side = face;
    corners.change(vertex).way = way;
  }
}

/// Finds the corners that divide fluxes and share their vertex with another, across a thin spike of a hole.
void mark_cusps_outside(const Layout& layout, SparseList<Corner>& corners) {
  std::multimap<std::pair<double, double>, Index> at_vertex;
  for (Index face = 0; face < std::ssize(layout.faces); ++face) {
    const Complex z = layout.faces[face].edge.start();
    if (corners[face].is_singular() && layout.faces[face].role == Role::wall)
      at_vertex.emplace(std::pair(z.real(), z.imag()), face);
  }
  for (const auto& [z, face] : at_vertex) {
    const auto [first, end] = at_vertex.equal_range(z);
    for (auto item = first; item != end; ++item) {
      const Index other = item->second;
      const Face& before = layout.faces[layout.previous(other)];
      const Complex turn = -before.edge.direction(true) / layout.faces[face].edge.direction(false);
      if (other == face || before.is_slit() || std::abs(std::arg(turn)) > widest_spike) continue;
      for (const Index flank : {face, other})
        corners.change(flank).flanks_cusp = corners[flank].divides_fluxes && corners[flank].angle > 0;
    }
  }
}

void extend_sides(const Layout& layout, SparseList<Corner>& corners) {
  for (Index face = 0; face < std::ssize(layout.faces); ++face) {
    if (!corners[face].is_singular()) continue;
    for (const bool is_after : {false, true}) extend_side(layout, face, is_after, corners);
  }
  for (Index face = 0; face < std::ssize(layout.faces); ++face) {
    if (!corners[face].is_singular()) continue;
    double shortest = infinity;
    for (const Index wedge : fan_of(layout, face, true).wedges) {
      if (corners[wedge].is_singular()) shortest = std::min(shortest, std::ranges::min(corners[wedge].sides));
    }
    corners.change(face).length = std::max(corners[face].length, share_in_full * shortest);
  }
}

void find_radii(const Layout& layout, SparseList<Corner>& corners) {
  std::vector<Index> faces;
  std::vector<Box> boxes;
  for (const Face& face : layout.faces) {
    if (!corners[face.number].is_singular()) continue;
    faces.push_back(face.number);
    boxes.push_back({face.edge.start(), face.edge.start()});
  }
  if (faces.empty()) return;
  const BoxTree tree(boxes);
  for (std::size_t k = 0; k < faces.size(); ++k) {
    double& radius = corners.change(faces[k]).radius = corners[faces[k]].length / share_in_full;
    tree.for_each_meeting(boxes[k].grown(radius), [&](Index other) {
      const double distance = modulus(boxes[other].low - boxes[k].low);
      if (distance > 0) radius = std::min(radius, distance);
    });
  }
}

}  // namespace

Corner in_wedge(Corner corner, const Layout& layout, Index face) {
  corner.angle = angle_of_wedge(layout, face, false);
  corner.is_tip = corner.angle > tip_angle;
  const Face& before = layout.faces[layout.previous(face)];
  const Face& after = layout.faces[face];
  corner.sides = {before.length, after.length};
  corner.stands_still = {before.edge.stands_still(true), after.edge.stands_still(false)};
  return corner;
}

SparseList<Corner> find_corners(const Layout& layout,
                                const std::function<std::optional<Corner>(const Fan&)>& singularity_of) {
  SparseList<Corner> corners(layout.faces.size());
  for (Index face = 0; face < std::ssize(layout.faces); ++face) {
    if (!leads_fan(layout, face)) continue;
    const Fan fan = fan_of(layout, face);
    const std::optional<Corner> corner = singularity_of(fan);
    if (!corner) continue;
    for (const Index wedge : fan.wedges) corners.change(wedge) = in_wedge(*corner, layout, wedge);
  }
  extend_sides(layout, corners);
  find_radii(layout, corners);
  if (std::ranges::any_of(corners.changed(), &Corner::divides_fluxes)) mark_cusps_outside(layout, corners);
  return corners;
}

}  // namespace szego
