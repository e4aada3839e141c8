#include "equations/laplace/maps/field/map_field.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <utility>

namespace szego {
namespace {

std::vector<Box> boxes_of_vertices(const MapRecord& record) {
  std::vector<Box> boxes;
  for (const Prevertex& vertex : record.prevertices)
    boxes.push_back(Box{vertex.z, vertex.z}.grown(epsilon * modulus(vertex.z)));
  return boxes;
}

}  // namespace

MapField::MapField(std::shared_ptr<const PanelField> f, MapRecord record)
    : f_(std::move(f)),
      record_(std::move(record)),
      vertex_at_(boundary().panels.size(), -1),
      vertices_(boxes_of_vertices(record_)) {
  for (Index vertex = 0; vertex < std::ssize(record_.prevertices); ++vertex)
    vertex_at_.at(record_.vertex_panels.at(vertex)) = vertex;
}

Value MapField::from_f(const Value& f, Complex arm, Complex pace) const {
  if (record_.onto == Onto::rectangle || record_.onto == Onto::circles) return f;
  const Complex power = std::exp(f.f);
  if (record_.onto == Onto::disc) return {times(arm, power), times(power, pace + times(arm, f.derivative))};
  return {power, times(power, f.derivative)};
}

std::vector<Value> MapField::at(std::span<const Complex> points) const {
  std::vector<Value> values = f_->at(points);
  for (std::size_t j = 0; j < points.size(); ++j) {
    values[j] = from_f(values[j], points[j] - record_.centre, 1);
    Index first = std::ssize(record_.prevertices);
    vertices_.for_each_meeting({points[j], points[j]},
                               [&](Index vertex) { first = std::min(first, vertex); });
    if (first < std::ssize(record_.prevertices)) values[j].f = record_.prevertices[first].w;
  }
  return values;
}

Complex MapField::at_infinity() const { return std::exp(boundary().constant); }

Complex MapField::point(const PanelPoint& at, const ExtendedPoint& origin) const {
  return (boundary().panels[at.panel].middle - origin) + f_->map(at.panel).point(at.t);
}

Complex MapField::image(const PanelPoint& at) const {
  const Complex f = dot(gauss().interpolation(at.t), &boundary().values[at.panel * order]);
  return from_f({f + boundary().shifts[at.panel], 0}, point(at, record_.centre), 0).f;
}

Complex MapField::slope(const PanelPoint& at) const {
  const Complex* values = &boundary().values[at.panel * order];
  AtNodes<Complex> change;
  for (int j = 0; j < order; ++j) change[j] = values[j] - values[order / 2];
  const AtNodes<double> weights = gauss().interpolation(at.t);
  const Value f{dot(weights, values) + boundary().shifts[at.panel],
                dot(transposed_product(gauss().derivative, weights.data()), change.data())};
  return from_f(f, point(at, record_.centre), f_->map(at.panel).velocity(at.t)).derivative;
}

ImageCurve MapField::image_curve(Index loop) const {
  if (record_.onto == Onto::rectangle) return ImageCurve::rectangle(record_.modulus);
  return {record_.circles.at(loop), loop > 0 || record_.onto == Onto::exterior};
}

Correspondence MapField::correspondence(Index loop) const {
  return {image_curve(loop), boundary().first_panel(loop), boundary().loops[loop].end,
          [this](const PanelPoint& at) { return image(at); },
          [this](Index panel) {
            return vertex_at(panel) == nullptr ? std::nullopt : std::optional(vertex_at(panel)->w);
          }};
}

}  // namespace szego
