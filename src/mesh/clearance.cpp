#include "mesh/clearance.hpp"

#include <algorithm>
#include <initializer_list>
#include <optional>

namespace szego {
namespace {

// A panel ends a little beyond its last nodes.
constexpr double reach_beyond_nodes = 1.02;

std::vector<Box> boxes_of(const Mesh& mesh) {
  std::vector<Box> boxes;
  boxes.reserve(mesh.nodes.size());
  for (const PointGroup& nodes : mesh.nodes) boxes.push_back(nodes.box(reach_beyond_nodes * nodes.radius));
  return boxes;
}

}  // namespace

Clearance::Clearance(const Mesh& mesh) : mesh_(mesh), tree_(boxes_of(mesh)) {}

double Clearance::at_corner(Index face) const {
  const Layout& layout = *mesh_.layout;
  const Medium& medium = layout.cell_of(layout.faces[face]).medium;
  const ExtendedPoint& vertex = layout.faces[face].edge.vertex(false);
  const ExtendedPoint z = medium.to_plane(vertex);
  const auto [before, after] = layout.corners[face].sides;
  double room = std::min(std::max(before, layout.faces[layout.previous(face)].length),
                         std::max(after, layout.faces[face].length));
  tree_.for_each_meeting(Box{z.high, z.high}.grown(room), [&](Index panel) {
    const Edge& edge = mesh_.face(panel).edge;
    const auto leads_here = [&](bool at_end) {
      return layout.corner_beyond(mesh_.spans[panel].face, at_end).first == face;
    };
    if (mesh_.cell_of(panel) != layout.faces[face].cell || leads_here(false) || leads_here(true) ||
        std::min(modulus(edge.vertex(false) - vertex), modulus(edge.vertex(true) - vertex)) < 1e-9 * room)
      return;
    const PointGroup& nodes = mesh_.nodes[panel];
    if (modulus(z - nodes.centre) < reach_beyond_nodes * nodes.radius + room) {
      const PanelMap map(mesh_.panels[panel]);
      if (const std::optional<Complex> t = map.near_preimage(z - nodes.centre))
        room = std::min(room, map.is_power_panel()
                                  ? map.rough_distance(z - nodes.centre)
                                  : modulus(z - nodes.centre - map.point(std::clamp(t->real(), -1.0, 1.0))));
    }
    for (int j = 1; j < order; ++j)
      room = std::min(room, distance_to_segment(z - nodes.centre, nodes.offset(j - 1), nodes.offset(j)));
  });
  return room;
}

std::vector<double> Clearance::gaps() const {
  std::vector<double> gaps(mesh_.size(), infinity);
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop) {
    const Index cell = mesh_.layout->cell_of_loop(loop);
    if (mesh_.layout->cells[cell].end_loop - mesh_.layout->cells[cell].first_loop == 1) continue;
    // A gap changes no faster than its point moves, so a wide one is seldom measured.
    ExtendedPoint measured_at = mesh_.base(loop);
    double gap = 0;
    for (Index panel = mesh_.loop_starts[loop]; panel < mesh_.loop_starts[loop + 1]; ++panel) {
      for (const int node : {1, order / 2, order - 2}) {
        const ExtendedPoint z = mesh_.nodes[panel].centre.moved(mesh_.nodes[panel].offset(node));
        const double moved = modulus(z - measured_at);
        double reach = (gap + moved) / 2;
        for (bool is_known = moved < gap / 2; !is_known;) {
          gap = reach *= 4;
          Box query = Box{z.high, z.high}.grown(gap);
          tree_.for_each_meeting(query, [&](Index other) {
            const Complex offset = z - mesh_.nodes[other].centre;
            if (mesh_.loop_of(other) == loop || mesh_.cell_of(other) != cell ||
                modulus(offset) > gap + mesh_.nodes[other].radius)
              return;
            gap = std::min(gap, PanelMap(mesh_.panels[other]).rough_distance(offset));
            query = Box{z.high, z.high}.grown(gap);
          });
          measured_at = z;
          is_known = gap < reach;
        }
        gaps[panel] = std::min(gaps[panel], gap);
      }
    }
  }
  return gaps;
}

}  // namespace szego
