#include "equations/laplace/stored/map_storage.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "base/text/strings.hpp"
#include "equations/laplace/maps/field/map_parts.hpp"
#include "equations/laplace/stored/panel_storage.hpp"
#include "shapes/outline/places.hpp"

namespace szego {
namespace {

// The flags of an edge in outline_edges.
constexpr int smooth_start_flag = 1;
constexpr int smooth_end_flag = 2;
constexpr int slit_flag = 4;
constexpr int exact_flag = 8;
constexpr int second_path_flag = 16;

std::vector<Index> whole_numbers(const std::vector<double>& values) { return {values.begin(), values.end()}; }

}  // namespace

StoredSolution store_map(const ConformalMap& map, const DomainRecord& domain) {
  const MapField& field = map.parts()->forward();
  const MapRecord& record = field.record();
  StoredSolution stored = store_panels(field.boundary(), domain);
  stored.texts.insert({{"onto", onto_words()[static_cast<std::size_t>(record.onto)]},
                       {"boundary_names", join(record.wall_names, "\n")},
                       {"part_names", join(record.part_names, "\n")}});
  stored.texts["method"] = "map";
  stored.numbers.insert({{"centre_re", record.centre.real()},
                         {"centre_im", record.centre.imag()},
                         {"conformal_radius", record.conformal_radius},
                         {"modulus", record.modulus},
                         {"map_error", record.error}});
  const auto& vertices = record.prevertices;
  stored.arrays.insert(
      stored.arrays.end(),
      {{"image_centre", "the centre of each loop's image", each(record.circles, &Circle::centre)},
       {"image_radius", "the radius of each loop's image", each(record.circles, &Circle::radius)},
       {"vertex_z", "the corners, in the order of the boundaries and their vertices",
        each(vertices, &Prevertex::z)},
       {"vertex_w", "their images, the prevertices", each(vertices, &Prevertex::w)},
       {"vertex_error", "how far each image may be off", each(vertices, &Prevertex::error)},
       {"vertex_angle", "the angle on the side of the domain", each(vertices, &Prevertex::angle)},
       {"vertex_boundary", "the number of each corner's boundary", each(vertices, &Prevertex::wall)},
       {"vertex_panel", "the panel that starts at each corner",
        std::vector<double>(record.vertex_panels.begin(), record.vertex_panels.end())},
       {"panel_part", "each panel's position in part_names, or -1",
        std::vector<double>(record.panel_parts.begin(), record.panel_parts.end())}});
  return stored;
}

bool holds_map(const StoredSolution& stored) { return stored.texts.contains("onto"); }

ConformalMap restore_map(StoredSolution stored) {
  const auto onto = std::ranges::find(onto_words(), stored.texts.at("onto"));
  if (onto == onto_words().end()) throw Error("the map is onto an unknown region");
  const auto reals = [&](const char* name) { return stored.take_or<double>(name, {}); };
  const auto points = [&](const char* name) { return stored.take_or<Complex>(name, {}); };
  MapRecord record{static_cast<Onto>(onto - onto_words().begin()),
                   {stored.numbers.at("centre_re"), stored.numbers.at("centre_im")},
                   stored.numbers.at("conformal_radius"),
                   stored.numbers.at("modulus")};
  record.error = stored.numbers.at("map_error");
  record.wall_names = lines_of(stored.texts.at("boundary_names"));
  record.part_names = lines_of(stored.texts.at("part_names"));
  record.vertex_panels = whole_numbers(reals("vertex_panel"));
  record.panel_parts = whole_numbers(stored.take<double>("panel_part"));
  const std::vector<double> radii = reals("image_radius");
  for (const Complex centre : points("image_centre"))
    record.circles.push_back({centre, radii.at(record.circles.size())});
  const std::vector<Complex> images = points("vertex_w");
  const std::array columns{reals("vertex_boundary"), reals("vertex_angle"), reals("vertex_error")};
  for (const Complex z : points("vertex_z")) {
    const std::size_t j = record.prevertices.size();
    record.prevertices.push_back(
        {static_cast<Index>(columns[0].at(j)), z, images.at(j), columns[1].at(j), columns[2].at(j)});
  }
  std::shared_ptr<const PanelField> f = restore_panels(std::move(stored));
  if (record.panel_parts.size() != f->boundary().panels.size() ||
      record.circles.size() != (record.onto == Onto::rectangle ? 0 : f->boundary().loops.size()))
    throw Error("the arrays of the map differ in length");
  return ConformalMap(std::make_shared<const MapParts>(MapField(std::move(f), std::move(record))));
}

void store_outlines(const GeneralProblem& problem, StoredSolution& stored) {
  std::vector<const Path*> paths;
  for (const Wall& wall : problem.walls) {
    if (wall.outlines.size() > 2) return;
    for (const Outline& outline : wall.outlines) paths.push_back(&outline.path());
  }
  if (paths.size() > 2 || (paths.size() == 1 && problem.unbounded)) return;
  std::vector<Complex> numbers;
  for (const Path* path : paths) {
    const double first = first_parameter(*path);
    for (const Edge& edge : path->edges) {
      const int flags = (edge.smooth_start ? smooth_start_flag : 0) +
                        (edge.smooth_end ? smooth_end_flag : 0) + (path->is_slit ? slit_flag : 0) +
                        (path->is_exact ? exact_flag : 0) + (path != paths[0] ? second_path_flag : 0);
      numbers.insert(numbers.end(), {Complex(flags, edge.sweep()), Complex(edge.t0 - first, edge.t1 - first),
                                     edge.vertex(false).high, edge.vertex(false).low, edge.vertex(true).high,
                                     edge.vertex(true).low});
      if (const Chebyshev* shape = edge.shape())
        numbers.insert(numbers.end(), shape->coefficients.begin(), shape->coefficients.end());
    }
  }
  stored.arrays.push_back(
      {"outline_edges", "the exact boundary, from which its conformal map is found", std::move(numbers)});
}

std::optional<MapProblem> restore_outlines(StoredSolution& stored) {
  const std::vector<Complex> numbers = stored.take_or<Complex>("outline_edges", {});
  if (numbers.empty()) return std::nullopt;
  std::vector<Path> paths;
  for (std::size_t at = 0; at < numbers.size();) {
    const auto next = [&] { return numbers.at(at++); };
    const Complex kind = next();
    const Complex t = next();
    const ExtendedPoint start{next(), next()};
    const ExtendedPoint end{next(), next()};
    const auto has = [flags = static_cast<int>(kind.real())](int flag) { return (flags & flag) != 0; };
    Chebyshev shape;
    if (std::isnan(kind.imag())) std::ranges::generate(shape.coefficients, next);
    if (paths.size() < (has(second_path_flag) ? 2 : 1))
      paths.push_back({{}, has(slit_flag), has(exact_flag)});
    Edge& edge = paths.back().edges.emplace_back(std::isnan(kind.imag()) ? Edge(start, end, shape)
                                                                         : Edge(start, end, kind.imag()));
    edge.t0 = t.real();
    edge.t1 = t.imag();
    edge.smooth_start = has(smooth_start_flag);
    edge.smooth_end = has(smooth_end_flag);
  }
  MapProblem problem{{}, paths.size() == 1 ? Onto::disc : Onto::annulus, stored.numbers.at("unbounded") != 0};
  for (Path& path : paths)
    problem.walls.push_back({name_of(problem.walls.empty() ? outer : inner), {Outline(std::move(path))}});
  return problem;
}

}  // namespace szego
