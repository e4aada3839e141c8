#include "study/preview.hpp"

#include <algorithm>
#include <array>
#include <iterator>
#include <map>
#include <nlohmann/json.hpp>
#include <span>

#include "study/case_drawings.hpp"
#include "study/case_shapes.hpp"

namespace szego {
namespace {

constexpr int points_on_curve = 16;
// The layers beyond these share one entry of the legend.
constexpr std::size_t most_layers_shown = 12;

std::vector<Complex> line_of(std::span<const Edge> edges, double scale = 1) {
  std::vector<Complex> line{scale * edges[0].start()};
  for (const Edge& edge : edges) {
    const int steps = edge.is_line() ? 1 : points_on_curve;
    for (int step = 1; step <= steps; ++step)
      line.push_back(scale * edge.point(static_cast<double>(step) / steps));
  }
  return line;
}

DomainPreview::Shape shape_of(std::string name, std::string kind, std::span<const Outline> outlines,
                              bool is_filled) {
  DomainPreview::Shape shape{std::move(name), std::move(kind), {}, is_filled};
  for (const Outline& outline : outlines) {
    const Path& path = outline.path();
    shape.layer = path.layer;
    if (path.layer) continue;
    std::vector<Complex>& line = shape.lines.emplace_back(line_of(path.edges));
    if (is_filled && (path.area() < 0) != path.is_cut_out()) std::ranges::reverse(line);
  }
  return shape;
}

/// The curves that a section's `layers` name, or all of them if one of those names is wrong.
DomainPreview::Shape strokes_of(const Case& item, const BoundaryTable& boundary, const std::string& section,
                                DomainPreview::Shape shape) {
  const Setting* file = item.find(boundary.name + ".file");
  const Sketch* sketch = file != nullptr ? item.study().table(*file).sketch.get() : nullptr;
  if (sketch == nullptr) return shape;
  std::vector<bool> is_chosen(sketch->layers.size(), section == boundary.name);
  try {
    if (const Setting* layers = item.find(section + ".layers"))
      is_chosen = layers_named(*sketch, layers->items);
  } catch (const InputError&) {
    // The preview has this fault already.
  }
  for (const Sketch::Stroke& stroke : sketch->strokes) {
    if (is_chosen[stroke.layer]) shape.lines.push_back(line_of(stroke.edges, scale_of(item, boundary.name)));
  }
  return shape;
}

void add_table(const Case& item, std::size_t number, DomainPreview& preview) {
  const BoundaryTable& boundary = item.study().boundaries[number];
  const std::string kind = boundary.is_region ? "region" : "boundary";
  try {
    preview.shapes.push_back(shape_of(boundary.name, kind, outlines_of(item, number), boundary.is_region));
  } catch (const InputError&) {
    preview.shapes.push_back(strokes_of(item, boundary, boundary.name, {boundary.name, kind}));
    const Setting* file = item.find(boundary.name + ".file");
    const auto reading = file != nullptr ? reading_of(item, *file) : nullptr;
    if (reading && reading->fault_place && !preview.fault_place)
      preview.fault_place = scale_of(item, boundary.name) * *reading->fault_place;
  }
  const std::vector<std::string> sections = boundary.sections();
  for (std::size_t part = 0; part < boundary.parts.size(); ++part) {
    const std::string& section = sections[part + 1];
    const auto name = boundary.part_names.find(part);
    if (item.find(section + ".layers") != nullptr)
      preview.shapes.push_back(strokes_of(
          item, boundary, section, {name != boundary.part_names.end() ? name->second : section, "part"}));
  }
}

}  // namespace

DomainPreview preview_of(const Sketch& sketch) {
  const DrawingReading reading = read_drawing(sketch, std::array{DrawingChoice{}})[0];
  DomainPreview preview{.labels = reading.labels, .fault = reading.fault, .fault_place = reading.fault_place};
  if (reading.fault.empty())
    preview.shapes.push_back(shape_of("all layers, by the even-odd rule", "region", reading.outlines, true));
  std::map<std::string, std::size_t> entries;
  for (const Sketch::Stroke& stroke : sketch.strokes) {
    std::string name = quoted_layer(sketch.layers[stroke.layer].name);
    if (entries.size() >= most_layers_shown && !entries.contains(name)) name = "further layers";
    const auto [entry, is_new] = entries.try_emplace(name, preview.shapes.size());
    if (is_new) preview.shapes.push_back({name, "layer"});
    preview.shapes[entry->second].lines.push_back(line_of(stroke.edges));
  }
  return preview;
}

DomainPreview preview_of(const Case& item) {
  DomainPreview preview{.labels = loop_labels_of(item)};
  try {
    const GeneralProblem problem = shapes_of(item).problem;
    for (const Wall& wall : item.is_general() ? std::span<const Wall>() : problem.walls)
      preview.shapes.push_back(shape_of(wall.name, "boundary", wall.outlines, false));
    item.study().equation->require_domain(item);
  } catch (const InputError& error) {
    preview.fault = item.locate(error);
  }
  for (std::size_t number = 0; number < item.study().boundaries.size(); ++number)
    add_table(item, number, preview);
  return preview;
}

std::string DomainPreview::json() const {
  using Json = nlohmann::json;
  const auto pair_of = [](Complex z) { return Json::array({z.real(), z.imag()}); };
  Json all{{"shapes", Json::array()},
           {"labels", Json::array()},
           {"fault", fault},
           {"fault_place", fault_place ? pair_of(*fault_place) : Json()}};
  for (const Shape& shape : shapes) {
    Json lines = Json::array();
    for (const std::vector<Complex>& line : shape.lines)
      std::ranges::transform(line, std::back_inserter(lines.emplace_back(Json::array())), pair_of);
    // An infinite bound becomes null.
    all["shapes"].push_back(
        {{"name", shape.name},
         {"kind", shape.kind},
         {"lines", std::move(lines)},
         {"is_filled", shape.is_filled},
         {"layer", shape.layer ? Json::array({shape.layer->above, shape.layer->below}) : Json()}});
  }
  for (const auto& [point, text] : labels) all["labels"].push_back(Json::array({pair_of(point), text}));
  return all.dump(-1, ' ', true, Json::error_handler_t::replace);
}

}  // namespace szego
