#include "mesh/drawing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "base/numerics/angles.hpp"
#include "base/text/limits.hpp"
#include "base/text/strings.hpp"
#include "mesh/lattice_cell.hpp"

namespace szego {
namespace {

constexpr double least_relative_area = 1e-14;
// Beyond these, the products of conductivities leave the range of doubles.
constexpr double least_conductivity = 1e-100;
constexpr double most_conductivity = 1e100;

void require_conductivity(const Conductivity& given, const std::string& section) {
  for (const double sigma : {given.along, given.across}) {
    if (!(sigma > 0) || std::isinf(sigma))
      throw InputError(
          section + ".conductivity",
          fmt::format("it must be positive and finite, but it is {}; a perfect insulator is a boundary with "
                      "a neumann condition, and a perfect conductor a floating one",
                      brief(sigma)));
    if (sigma < least_conductivity || sigma > most_conductivity)
      throw InputError(section + ".conductivity",
                       fmt::format("{} is out of range; choose other units", brief(sigma)));
  }
  if (!std::isfinite(given.angle)) throw InputError(section + ".conductivity", "its angle is not finite");
}

/// A bow tie has no net area either, but its fault is that it crosses itself.
bool is_flat(const Path& path) {
  const Complex first = path.edges[0].start();
  double swept = std::abs(path.area());
  for (const Edge& edge : path.edges) swept += std::abs(cross(edge.start() - first, edge.point(0.5) - first));
  return swept < least_relative_area * std::pow(path.box().extent(), 2);
}

void require_sound_parts(const GeneralProblem& problem) {
  if (problem.walls.empty() && !problem.lattice && !(problem.unbounded && !problem.regions.empty()))
    throw InputError("boundary", "the domain needs at least one boundary");
  if (problem.lattice && problem.unbounded)
    throw InputError("domain.periods", "give either it or unbounded = true, not both");
  require_conductivity(problem.conductivity, "domain");
  std::set<std::string> names;
  for (const Wall& wall : problem.walls) {
    if (!names.insert(wall.name).second) throw InputError(wall.name, "two boundaries have this name");
    if (wall.outlines.empty()) throw InputError(wall.name, "it has no shape");
    if (wall.piece && wall.overlap)
      throw InputError(wall.name + ".piece", "give either it or overlap, not both");
  }
  for (const Material& region : problem.regions) {
    if (!names.insert(region.name).second)
      throw InputError(region.name, "a boundary or another region has this name");
    if (region.outlines.empty()) throw InputError(region.name, "it has no shape");
    require_conductivity(region.conductivity, region.name);
    if (!(region.contact_resistance >= 0) || std::isinf(region.contact_resistance))
      throw InputError(region.name + ".contact_resistance",
                       "it must be finite and not negative, but it is " + brief(region.contact_resistance));
  }
}

}  // namespace

Drawing::Drawing(const GeneralProblem& problem, const HorizonMaker& horizon_of) : problem_(problem) {
  require_sound_parts(problem);
  list_shapes();
  for (const Shape& shape : shapes_) {
    if (!shape.path->layer && (problem.unbounded || is_outer(shape))) box_.include(shape.path->box());
  }
  problem.lattice ? repeat_shapes() : end_layers(horizon_of);
}

bool Drawing::is_outer(const Shape& shape) const {
  if (shape.wall < 0) return false;
  const bool wall_is_outer =
      problem_.walls[shape.wall].piece || (shape.wall == 0 && !problem_.unbounded && !problem_.lattice);
  return wall_is_outer != shape.path->is_cut_out();
}

const std::string& Drawing::key_of(const Shape& shape) const {
  return shape.wall >= 0 ? problem_.walls[shape.wall].name : problem_.regions[shape.region].name;
}

std::string Drawing::name_of(const Shape& shape) const {
  const std::size_t count =
      (shape.wall >= 0 ? problem_.walls[shape.wall].outlines : problem_.regions[shape.region].outlines)
          .size();
  return count == 1 ? "'" + key_of(shape) + "'"
                    : fmt::format("{} {} of '{}'", shape.wall >= 0 && !is_outer(shape) ? "hole" : "outline",
                                  shape.outline, key_of(shape));
}

std::string Drawing::names_of(const Shape& first, const Shape& second) const {
  return name_of(first) + " and " +
         (name_of(first) == name_of(second) ? "its copy in another cell" : name_of(second));
}

void Drawing::list_shapes() {
  Index edges = 0;
  const auto add = [&](const std::vector<Outline>& outlines, Shape shape) {
    for (const Outline& outline : outlines) {
      const Path& path = *(shape.path = kept_.emplace_back(outline.passing_path()).get());
      if (path.is_slit && shape.region >= 0)
        throw InputError(key_of(shape), "a region needs a closed shape, and a slit is open");
      if (is_outer(shape) &&
          (path.is_slit || path.layer ||
           (outlines.size() > 1 && !path.is_hole.has_value() && !problem_.walls[shape.wall].piece))) {
        throw InputError(
            key_of(shape),
            problem_.walls[shape.wall].piece
                ? "a piece needs a closed curve round it"
                : "the first boundary of a bounded domain is the outer one, and must be one closed "
                  "curve; put that first, or set unbounded = true");
      }
      if (!path.is_slit && !path.layer && is_flat(path))
        throw InputError(key_of(shape),
                         name_of(shape) + " encloses no area; a line of no thickness is a slit");
      edges += std::ssize(path.edges);
      shapes_.push_back(shape);
      ++shape.outline;
    }
    if (std::ssize(shapes_) > limits::shapes)
      throw InputError(key_of(shape),
                       fmt::format("the domain has more shapes than the limit of {}", limits::shapes));
    if (edges > limits::domain_vertices)
      throw InputError(key_of(shape), fmt::format("the domain has more vertices than the limit of {}",
                                                  limits::domain_vertices));
  };
  for (Index wall = 0; wall < std::ssize(problem_.walls); ++wall)
    add(problem_.walls[wall].outlines, {nullptr, wall});
  for (Index region = 0; region < std::ssize(problem_.regions); ++region)
    add(problem_.regions[region].outlines, {nullptr, -1, region});
}

void Drawing::end_layers(const HorizonMaker& horizon_of) {
  if (std::ranges::none_of(shapes_, [](const Shape& shape) { return shape.path->layer.has_value(); })) return;
  std::vector<double> cuts{box_.low.real() - box_.extent(), box_.high.real() + box_.extent()};
  Box limits = box_.grown(box_.extent());
  if (problem_.unbounded) {
    const Horizon horizon = horizon_of(box_);
    box_ = horizon.drawing;
    frame_ = {Frame::horizon,     box_.centre(),      horizon.radius,
              horizon.truncation, horizon.is_channel, horizon.has_growth};
    cuts = horizon.cuts;
    notes_ = horizon.notes;
    limits = horizon.path.box().grown(horizon.path.box().extent());
    shapes_.push_back({keep(horizon.path)});
  }
  for (Shape& shape : shapes_) {
    if (!shape.path->layer) continue;
    const auto [above, below] = *shape.path->layer;
    const double margin = limits.extent();
    shape.path = keep(strip_between(
        std::isfinite(above) ? above : std::min(limits.low.imag(), below - margin),
        std::isfinite(below) ? below : std::max(limits.high.imag(), above + margin), cuts, {above, below}));
  }
}

void Drawing::repeat_shapes() {
  const Lattice& lattice = *problem_.lattice;
  require_sound_lattice(lattice);
  const auto [first, second] = lattice.periods;
  for (const Complex step : {Complex(), first, second, first + second}) box_.include(lattice.origin + step);
  std::vector<const Path*> paths;
  for (Shape& shape : shapes_) {
    if (shape.path->layer) shape.path = keep(layer_in_cell(*shape.path->layer, lattice, box_, key_of(shape)));
    paths.push_back(shape.path);
  }
  const LatticeCell cell(lattice, paths);
  frame_ = {Frame::cell, cell.origin()};
  std::vector<Shape> copies;
  for (const Shape& shape : shapes_) {
    for (const Complex shift : cell.shifts_into(*shape.path, key_of(shape))) {
      copies.push_back({shift == 0.0 ? shape.path : keep(shape.path->moved(shift)), shape.wall, shape.region,
                        shape.outline, shift});
    }
  }
  copies.push_back({keep(cell.path())});
  shapes_ = std::move(copies);
}

}  // namespace szego
