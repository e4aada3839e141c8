#include "equations/laplace/maps/solution/map_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <utility>

#include "base/numerics/angles.hpp"
#include "base/text/strings.hpp"
#include "mesh/lay_out.hpp"
#include "shapes/outline/places.hpp"

namespace szego {
namespace {

// Shares of the extent. A corner moves to the boundary from the first distance, with a note from the second
// on, and to a vertex from the first too.
constexpr double corner_reach = 1e-6;
constexpr double silent_corner_reach = 1e-13;
constexpr double least_depth_of_centre = 1e-11;

void require_connectivity(const MapProblem& problem) {
  Index loops = 0;
  for (const Wall& wall : problem.walls) loops += std::ssize(wall.outlines);
  const bool is_bounded = !problem.unbounded;
  const std::array fits{is_bounded && loops == 1, !is_bounded && loops == 1, loops == 2,
                        is_bounded && loops == 1, is_bounded};
  const std::vector<std::string>& names = onto_words();
  constexpr std::array<std::string_view, 5> needs{
      "a bounded domain without holes", "an unbounded domain outside one curve or slit",
      "a domain with two boundaries", "a bounded domain without holes", "a bounded domain"};
  const auto wanted = static_cast<std::size_t>(problem.onto);
  if (!fits[wanted]) {
    std::vector<std::string> others;
    for (std::size_t j = 0; j < fits.size(); ++j) {
      if (fits[j] && (loops > 1 || Onto(j) != Onto::circles))
        others.push_back(fmt::format("\"{}\"", names[j]));
    }
    const bool lacks_only_the_flag = is_bounded && loops == 1 && problem.onto == Onto::exterior;
    throw InputError(
        "map.onto",
        fmt::format("\"{}\" needs {}, but this one is {} and has {}; {}", names[wanted], needs[wanted],
                    is_bounded ? "bounded" : "unbounded",
                    is_bounded && loops == 1 ? "no hole" : counted(loops - (is_bounded ? 1 : 0), "hole"),
                    lacks_only_the_flag
                        ? "set unbounded = true"
                        : (others.empty() ? "szego has no map for it"
                                          : "it can be mapped onto " + join(others, " or "))));
  }
  if (problem.onto == Onto::annulus && problem.walls.size() == 1)
    throw InputError("map.onto", "\"annulus\" needs a boundary of its own for each of the two curves");
}

void choose_centre(const MapProblem& problem, MapLayout& layout) {
  std::vector<const Path*> paths;
  std::vector<const Wall*> walls;
  for (const Wall& wall : problem.walls) {
    for (const Outline& outline : wall.outlines) paths.push_back(&outline.path());
    walls.resize(paths.size(), &wall);
  }
  const Interior interior(paths);
  layout.centre = problem.centre ? *problem.centre : interior.point_well_inside();
  if (!is_finite(layout.centre)) throw InputError("map.centre", "it is not finite");
  const double least =
      std::max(least_depth_of_centre * paths[0]->box().extent(), 16 * epsilon * modulus(layout.centre));
  if (interior.depth(layout.centre) > least) return;
  const Arrangement arrangement(paths);
  const std::vector<Index> around = arrangement.paths_around(layout.centre);
  std::string where = around.empty() ? fmt::format("outside the boundary '{}'", walls[0]->name)
                                     : fmt::format("in a hole, inside '{}'", walls[around.back()]->name);
  if (arrangement.clearance(layout.centre, Arrangement::no_path, 2 * least) < 2 * least)
    where = "on the boundary";
  throw InputError("map.centre",
                   fmt::format("z = {} lies {}; give a point of the domain, such as {}", brief(layout.centre),
                               where, exact_text(interior.point_well_inside())));
}

/// Makes a vertex of the point nearest to z, and returns the edge that starts there.
Index cut_at(Path& path, Complex z, double reach) {
  const auto [number, s] = nearest_place(path, z);
  const Edge edge = path.edges[number];
  const Complex foot = edge.point(s);
  if (!(modulus(foot - z) <= reach))
    throw InputError("map.corners", fmt::format("z = {} lies {} off the boundary, whose nearest point is {}",
                                                brief(z), brief(modulus(foot - z)), exact_text(foot)));
  const bool is_nearer_the_end = s > 0.5;
  const bool is_smooth = is_nearer_the_end ? edge.smooth_end : edge.smooth_start;
  if (modulus(edge.vertex(is_nearer_the_end).high - foot) <=
      reach * (is_smooth ? silent_corner_reach / corner_reach : 1))
    return (number + (is_nearer_the_end ? 1 : 0)) % std::ssize(path.edges);
  path.edges[number] = edge.part(s, 1);
  path.edges.insert(path.edges.begin() + number, edge.part(0, s));
  return number + 1;
}

void place_corners(const MapProblem& problem, MapLayout& layout) {
  if (problem.corners.size() != layout.corners.size())
    throw InputError("map.corners", "give the four points of the boundary that go to 0, M, M + i and i");
  Wall& wall = layout.problem.walls[0];
  Path path = wall.outlines[0].path();
  if (path.area() < 0) path = path.reversed();
  const double extent = path.box().extent();
  for (std::size_t j = 0; j < layout.corners.size(); ++j) {
    const Complex given = problem.corners[j];
    if (!is_finite(given)) throw InputError("map.corners", "a corner is not finite");
    const double rounding = 4 * epsilon * modulus(given);
    const Index edge = cut_at(path, given, corner_reach * extent + rounding);
    layout.corners[j] = path.edges[edge].start();
    if (modulus(layout.corners[j] - given) > silent_corner_reach * extent + rounding)
      layout.notes.push_back(fmt::format("map.corners: z = {} was taken to mean {}, on the boundary",
                                         exact_text(given), exact_text(layout.corners[j])));
  }
  std::rotate(path.edges.begin(), std::ranges::find(path.edges, layout.corners[0], &Edge::start),
              path.edges.end());
  std::array<double, 4> t{};
  std::array<Index, 4> edges{};
  for (std::size_t j = 0; j < edges.size(); ++j) {
    edges[j] = std::ranges::find(path.edges, layout.corners[j], &Edge::start) - path.edges.begin();
    t[j] = path.edges[edges[j]].label(path.edges[edges[j]].t0).first;
    if (std::count(edges.begin(), edges.begin() + j + 1, edges[j]) > 1)
      throw InputError("map.corners", "two of them are the same point, z = " + brief(layout.corners[j]));
  }
  if (!std::ranges::is_sorted(edges))
    throw InputError("map.corners",
                     edges[1] > edges[2] && edges[2] > edges[3]
                         ? "they run clockwise; give them counter-clockwise"
                         : "they are out of order; give them counter-clockwise round the boundary");
  const double sense = path.edges[0].t1 > path.edges[0].t0 ? 1 : -1;
  wall.parts.clear();
  for (std::size_t j = 0; j + 1 < t.size(); ++j) {
    wall.parts.push_back(
        {[sense, first = t[j], length = wrap_angle(sense * (t[j + 1] - t[j]))](const WallPoint& at) {
          return wrap_angle(sense * (at.t - first)) < length ? 1.0 : 0.0;
        }});
  }
  wall.outlines = {Outline(std::move(path))};
}

}  // namespace

MapLayout lay_out_map(const MapProblem& problem) {
  MapLayout layout{{problem.walls, problem.unbounded}};
  require_walls_apart(layout.problem);
  require_connectivity(problem);
  const bool has_centre = problem.onto == Onto::disc || problem.onto == Onto::circles;
  if (problem.centre && !has_centre)
    throw InputError("map.centre", "only a map onto the disc or onto circles has one");
  if (!problem.corners.empty() && problem.onto != Onto::rectangle)
    throw InputError("map.corners", "only a map onto the rectangle has them");
  if (has_centre) choose_centre(problem, layout);
  if (problem.onto == Onto::rectangle) place_corners(problem, layout);
  for (Wall& wall : layout.problem.walls) {
    wall.condition = {Condition::dirichlet, 0.0};
    for (WallPart& part : wall.parts) part.condition = wall.condition;
  }
  return layout;
}

}  // namespace szego
