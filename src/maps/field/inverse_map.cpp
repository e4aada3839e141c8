#include "maps/field/inverse_map.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "panels/field/snapping.hpp"

namespace szego {
namespace {

// A point with an error beyond this share of the domain's extent is not resolved at all.
constexpr double unresolved_share = 1e-3;
constexpr double errors_in_slack = 100;

std::vector<Box> boxes_of_prevertices(const MapRecord& record) {
  std::vector<Box> boxes;
  for (const Prevertex& vertex : record.prevertices)
    boxes.push_back(Box{vertex.w, vertex.w}.grown(record.error));
  return boxes;
}

}  // namespace

double slack_of(const MapRecord& map) { return std::min(errors_in_slack * map.error, std::sqrt(map.error)); }

InverseMap::InverseMap(const MapField& map, const ImageMesh& mesh)
    : map_(map),
      origin_(map.f().box().centre()),
      field_(mesh.function(
                 [&](const ImageMesh::Node& node) {
                   return map.point(node.source, origin_) *
                          damping(map.image_curve(node.loop).point(node.place)).f;
                 },
                 map.record().onto == Onto::exterior ? 1.0 / map.at_infinity() : 0),
             {}, {}),
      prevertices_(boxes_of_prevertices(map.record())) {}

Value InverseMap::damping(Complex w) const {
  if (!map_.boundary().unbounded) return {1, 0};
  return map_.record().onto == Onto::exterior ? Value{1.0 / w, -1.0 / (w * w)}
                                              : Value{w - map_.at_infinity(), 1};
}

const Prevertex* InverseMap::vertex_at(Complex w) const {
  const Prevertex* found = nullptr;
  int count = 0;
  prevertices_.for_each_meeting({w, w}, [&](Index vertex) {
    found = &map_.record().prevertices[vertex];
    ++count;
  });
  return count == 1 && modulus(found->w - w) <= 4 * epsilon * modulus(w) ? found : nullptr;
}

std::vector<Preimage> InverseMap::at(std::span<const Complex> images) const {
  const MapRecord& record = map_.record();
  std::vector<Complex> w(images.begin(), images.end());
  const std::vector<Value> values = at_snapped(field_, w, slack_of(record));
  std::vector<Preimage> found(w.size());
  const double extent = map_.f().box().extent();
  const bool is_relative = record.onto == Onto::exterior || record.onto == Onto::annulus;
  for (std::size_t j = 0; j < w.size(); ++j) {
    if (std::isnan(values[j].f.real())) continue;
    if (const Prevertex* vertex = vertex_at(images[j])) {
      found[j] = {vertex->z, vertex->angle > pi ? 0 : Value{}.derivative, 0};
      continue;
    }
    Complex arm = values[j].f;
    Complex derivative = values[j].derivative;
    if (map_.boundary().unbounded) {
      const Value factor = damping(w[j]);
      arm /= factor.f;
      derivative = (derivative - arm * factor.derivative) / factor.f;
    }
    const double error = record.error * (is_relative ? modulus(w[j]) : 1) * modulus(derivative);
    const double size = std::max(extent, modulus(arm));
    found[j].error = std::isnan(error) ? infinity : error + record.error * size;
    found[j].is_crowded = !(error <= std::sqrt(record.error) * size);
    if (found[j].is_crowded && !(error <= unresolved_share * size)) continue;
    found[j].z = origin_ + arm;
    found[j].derivative = derivative;
  }
  return found;
}

}  // namespace szego
