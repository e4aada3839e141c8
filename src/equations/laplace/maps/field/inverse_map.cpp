#include "equations/laplace/maps/field/inverse_map.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "method/snapping.hpp"

namespace szego {
namespace {

// A point with an error beyond this share of the domain's extent is not resolved at all.
constexpr double unresolved_share = 1e-3;
// The map may put a point of the boundary this many errors outside its image.
constexpr double errors_in_slack = 100;
constexpr std::array<Complex, 3> probing_steps{{{2, 0}, {-1, 1.7}, {-1, -1.7}}};

std::vector<Box> boxes_of_prevertices(const MapRecord& record) {
  std::vector<Box> boxes;
  for (const Prevertex& vertex : record.prevertices)
    boxes.push_back(Box{vertex.w, vertex.w}.grown(record.error));
  return boxes;
}

}  // namespace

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

bool InverseMap::may_stray(Complex w, double distance) const {
  const double error = map_.record().error;
  bool is_possible = distance <= errors_in_slack * error;
  // Beside a corner the error grows like the inverse of the distance from its prevertex.
  if (!is_possible)
    prevertices_.for_each_meeting(Box{w, w}.grown(error / distance), [&](Index) { is_possible = true; });
  return is_possible;
}

std::vector<Value> InverseMap::arms(std::span<Complex> images, double reach) const {
  std::vector<Value> values = at_snapped(field_, images, reach);
  for (std::size_t j = 0; j < images.size() && map_.boundary().unbounded; ++j) {
    const Value factor = damping(images[j]);
    const Complex arm = values[j].f / factor.f;
    values[j] = {arm, (values[j].derivative - arm * factor.derivative) / factor.f};
  }
  return values;
}

std::vector<double> InverseMap::errors(std::span<const Complex> images, std::span<const Value> values) const {
  const MapRecord& record = map_.record();
  const bool is_relative = record.onto == Onto::exterior || record.onto == Onto::annulus;
  std::vector<double> found(images.size());
  std::vector<std::size_t> on_boundary;
  std::vector<Complex> around;
  for (std::size_t j = 0; j < images.size(); ++j) {
    const double error = record.error * (is_relative ? modulus(images[j]) : 1);
    found[j] = error * modulus(values[j].derivative);
    if (!is_finite(values[j].f) || !field_.nearest(images[j], error)) continue;
    // So near the boundary, z′ may be that of the map's own noise.
    on_boundary.push_back(j);
    found[j] = 0;
    for (const Complex step : probing_steps) around.push_back(images[j] + error * step);
  }
  const std::vector<Value> beside = arms(around, 0);
  for (std::size_t k = 0; k < beside.size(); ++k) {
    const std::size_t j = on_boundary[k / probing_steps.size()];
    found[j] = std::fmax(found[j], modulus(beside[k].f - values[j].f));
  }
  return found;
}

std::vector<Preimage> InverseMap::at(std::span<const Complex> images) const {
  const MapRecord& record = map_.record();
  std::vector<Complex> w(images.begin(), images.end());
  const std::vector<Value> values = arms(w, std::sqrt(record.error));
  const std::vector<double> moves = errors(w, values);
  std::vector<Preimage> found(w.size());
  const double extent = map_.f().box().extent();
  for (std::size_t j = 0; j < w.size(); ++j) {
    if (std::isnan(values[j].f.real()) || !may_stray(w[j], modulus(images[j] - w[j]))) continue;
    if (const Prevertex* vertex = vertex_at(images[j])) {
      found[j] = {vertex->z, vertex->angle > pi ? 0 : Value{}.derivative, 0};
      continue;
    }
    const double size = std::max(extent, modulus(values[j].f));
    found[j].error = moves[j] + record.error * size;
    found[j].is_crowded = !(moves[j] <= std::sqrt(record.error) * size);
    if (found[j].is_crowded && !(moves[j] <= unresolved_share * size)) continue;
    found[j].z = origin_ + values[j].f;
    found[j].derivative = values[j].derivative;
  }
  return found;
}

}  // namespace szego
