#include "equations/laplace/maps/solution/prevertices.hpp"

#include <algorithm>
#include <complex>
#include <span>
#include <tuple>
#include <vector>

#include "base/numerics/angles.hpp"
#include "equations/laplace/quantities/vertex_image.hpp"

namespace szego {
namespace {

CornerMap corner_map_of(const MapField& map, const MapRecord& record) {
  const auto inside = [&](std::span<const Complex> points) {
    std::vector<Complex> images;
    for (const Value& value : map.at(points)) images.push_back(value.f);
    return images;
  };
  const auto line_at = [&](Index loop, Complex w) {
    const ImageCurve curve = map.image_curve(loop);
    if (record.onto != Onto::rectangle) return CornerMap::ImageLine{true, w - curve.circle().centre};
    return CornerMap::ImageLine{false,
                                times_i(std::polar(1.0, curve.heading(curve.place(w, curve.period() / 2))))};
  };
  return {[&](Index panel, double t) { return map.image({panel, t}); }, inside, line_at, record.error};
}

}  // namespace

void find_prevertices(const MapField& map, const Mesh& mesh, const Layout& shape, MapRecord& record) {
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
  std::vector<Index> faces;
  faces.reserve(corners.size());
  for (const auto& [wall, outline, t, panel] : corners) faces.push_back(mesh.spans[panel].face);
  const std::vector<VertexImage> images = images_of_vertices(corner_map_of(map, record), mesh, faces);
  auto image = images.begin();
  for (const auto& [wall, outline, t, panel] : corners) {
    const Index loop = mesh.loop_of(panel);
    const Corner& corner = shape.corners[mesh.spans[panel].face];
    const Edge& edge = mesh.face(panel).edge;
    const auto [w, error] = *image++;
    record.prevertices.push_back(
        {wall, edge.start(), map.image_curve(loop).foot(w), corner.angle, error + record.error});
    record.vertex_panels.push_back(panel);
  }
}

}  // namespace szego
