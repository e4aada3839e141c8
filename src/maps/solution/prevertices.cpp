#include "maps/solution/prevertices.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <tuple>
#include <vector>

#include "numerics/angles.hpp"
#include "panels/quantities/vertex_image.hpp"

namespace szego {

void find_prevertices(const MapField& map, const Mesh& mesh, const Border& shape, MapRecord& record) {
  std::vector<std::tuple<Index, Index, double, Index>> corners;
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    const Index face = mesh.spans[panel].face;
    if ((panel > 0 && mesh.spans[panel - 1].face == face) || !shape.corners[face].is_singular()) continue;
    const Index loop = mesh.loop_of(panel);
    const Edge& edge = shape.faces[face].edge;
    const double t = edge.label(edge.t0).first;
    const bool closes = !shape.loops[loop].is_slit && t > two_pi * (1 - 4 * epsilon);
    corners.emplace_back(shape.loops[loop].wall, shape.outline_of_loop(loop), closes ? 0 : t, panel);
  }
  std::ranges::sort(corners);
  for (const auto& [wall, outline, t, panel] : corners) {
    const Index loop = mesh.loop_of(panel);
    const Corner& corner = shape.corners[mesh.spans[panel].face];
    const Edge& edge = mesh.face(panel).edge;
    const auto [w, error] = image_of_vertex(
        [&](Index at, double place) {
          return map.image({at, place});
        },
        mesh, panel, corner, record.error);
    record.prevertices.push_back(
        {wall, edge.start(), map.image_curve(loop).foot(w), corner.angle, error + record.error});
    record.vertex_panels.push_back(panel);
  }
}

}  // namespace szego
