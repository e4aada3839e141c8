#include "mesh/clearance.hpp"

#include <algorithm>
#include <initializer_list>
#include <optional>

#include "mesh/face_tree.hpp"
#include "mesh/refinement.hpp"

namespace szego {
namespace {

// A panel ends a little beyond its last nodes.
constexpr double reach_beyond_nodes = 1.02;

}  // namespace

void Clearance::for_each_face_near(const Cell& cell, Complex z, const double& reach,
                                   const std::function<void(const Face&)>& visit) const {
  const Complex centre = cell.medium.from_plane(z);
  const auto box = [&] {
    return reach < 0 ? Box()
                     : Box{centre, centre}.grown(cell.medium.largest_stretch() * reach +
                                                 4 * epsilon * modulus(centre));
  };
  Box query = box();
  layout_.tree->for_each_near(query, [&](Index face) {
    if (layout_.faces[face].cell != cell.number || reach < 0) return;
    const double before = reach;
    visit(layout_.faces[face]);
    if (reach != before) query = box();
  });
}

const std::vector<PanelMap>& Clearance::panels_of(const Face& face) const {
  if (int& place = places_[face.number]; place < 0) {
    place = static_cast<int>(panels_.size());
    std::vector<PanelMap>& maps = panels_.emplace_back();
    for (const Span& span : first_spans_of(layout_, face.number))
      maps.emplace_back(make_panel(layout_, span));
  }
  return panels_[places_[face.number]];
}

double Clearance::at_corner(Index face) const {
  const Cell& cell = layout_.cell_of(layout_.faces[face]);
  const ExtendedPoint& vertex = layout_.faces[face].edge.vertex(false);
  const ExtendedPoint z = cell.medium.to_plane(vertex);
  const auto [before, after] = layout_.corners[face].sides;
  double room = std::min(std::max(before, layout_.faces[layout_.previous(face)].length),
                         std::max(after, layout_.faces[face].length));
  for_each_face_near(cell, z.high, room, [&](const Face& other) {
    const auto leads_here = [&](bool at_end) {
      return layout_.corner_beyond(other.number, at_end).first == face;
    };
    if (leads_here(false) || leads_here(true) ||
        std::min(modulus(other.edge.vertex(false) - vertex), modulus(other.edge.vertex(true) - vertex)) <
            1e-9 * room)
      return;
    for (const PanelMap& map : panels_of(other)) {
      const PointGroup& nodes = map.nodes();
      const Complex offset = z - nodes.centre;
      if (modulus(offset) >= reach_beyond_nodes * nodes.radius + room) continue;
      if (const std::optional<Complex> t = map.near_preimage(offset))
        room = std::min(room, modulus(offset - map.point(std::clamp(t->real(), -1.0, 1.0))));
      for (int j = 1; j < order; ++j)
        room = std::min(room, distance_to_segment(offset, nodes.offset(j - 1), nodes.offset(j)));
    }
  });
  return room;
}

double Clearance::gap_at(const Face& own, const ExtendedPoint& z, double reach) const {
  constexpr double widening = 4;
  for (;; reach *= widening) {
    double gap = reach;
    for_each_face_near(layout_.cell_of(own), z.high, gap, [&](const Face& other) {
      if (other.loop == own.loop ||
          modulus(layout_.cell_of(own).medium.to_plane(other.edge.vertex(false)) - z) >
              gap + layout_.cell_of(own).medium.largest_stretch() * other.length)
        return;
      for (const PanelMap& map : panels_of(other)) {
        const Complex offset = z - map.nodes().centre;
        if (modulus(offset) <= gap + map.nodes().radius) gap = std::min(gap, map.rough_distance(offset));
      }
    });
    if (gap < reach) return gap;
  }
}

std::vector<double> Clearance::gaps(const Mesh& mesh) const {
  std::vector<double> gaps(mesh.size(), infinity);
  ExtendedPoint measured_at;
  double gap = 0;
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    const Face& face = mesh.face(panel);
    if (layout_.cell_of(face).end_loop - layout_.cell_of(face).first_loop == 1) continue;
    if (panel == 0 || mesh.loop_of(panel - 1) != face.loop) {
      measured_at = mesh.base(face.loop);
      gap = 0;
    }
    for (const int node : {1, order / 2, order - 2}) {
      const ExtendedPoint z = mesh.nodes[panel].centre.moved(mesh.nodes[panel].offset(node));
      // A gap changes no faster than its point moves, so a wide one is seldom measured.
      if (const double moved = modulus(z - measured_at); moved >= gap / 2) {
        gap = gap_at(face, z, 2 * (gap + std::max(moved, mesh.nodes[panel].radius)));
        measured_at = z;
      }
      gaps[panel] = std::min(gaps[panel], gap);
    }
  }
  return gaps;
}

}  // namespace szego
