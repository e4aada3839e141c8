#include "shapes/drawings/faces/drawn_loop.hpp"

#include <algorithm>
#include <utility>

namespace szego {
namespace {

// A loop that is narrower than this share of its extent encloses nothing.
constexpr double least_width = 1e-10;

}  // namespace

std::optional<DrawnLoop> close_loop(std::vector<Edge> edges, const Slack& slack, double& moved) {
  Path path{std::move(edges)};
  const Complex start = path.edges[0].start();
  const double extent = path.box().extent();
  const double shortest = std::max(slack.shortest_side * extent, 64 * epsilon * modulus(start));
  std::erase_if(path.edges, [&](const Edge& edge) { return edge.length() < shortest; });
  if (path.edges.size() < 2) return std::nullopt;
  for (std::size_t j = 0; j < path.edges.size(); ++j) {
    Edge& before = path.edges[j];
    Edge& after = path.edges[(j + 1) % path.edges.size()];
    const Complex gap = after.vertex(false) - before.vertex(true);
    if (gap == 0.0) continue;
    // A line gives way to a curve, which so keeps its shape.
    const double share = before.is_line() == after.is_line() ? 0.5 : (before.is_line() ? 1 : 0);
    const ExtendedPoint joint = before.vertex(true).moved(share * gap).high;
    moved = std::max(moved, std::max(share, 1 - share) * modulus(gap));
    before = before.between(before.vertex(false), joint);
    after = after.between(joint, after.vertex(true));
    before.smooth_end = after.smooth_start = false;
  }
  const double area = std::abs(path.area());
  const double least_area = least_width * extent * extent;
  // A figure of eight has no area either.
  const auto is_off_axis = [&](const Edge& edge) {
    return std::abs(cross(edge.point(0.5) - start, path.edges[0].end() - start)) > least_area;
  };
  if (!(area > least_area) && std::ranges::none_of(path.edges, is_off_axis)) return std::nullopt;
  return DrawnLoop{std::move(path), area};
}

Sketch::Stroke closed_by_chord(Sketch::Stroke stroke) {
  if (stroke.edges.back().end() != stroke.edges[0].start())
    stroke.edges.push_back(Edge(stroke.edges.back().vertex(true), stroke.edges[0].vertex(false)));
  stroke.is_closed = true;
  return stroke;
}

}  // namespace szego
