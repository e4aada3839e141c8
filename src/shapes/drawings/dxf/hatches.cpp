#include "shapes/drawings/dxf/hatches.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "base/numerics/angles.hpp"
#include "shapes/drawings/dxf/arcs.hpp"
#include "shapes/drawings/dxf/polylines.hpp"
#include "shapes/drawings/dxf/splines.hpp"
#include "shapes/drawings/faces/filling.hpp"

namespace szego {
namespace {

// The flags of a boundary path. A text box only keeps the pattern off a label.
constexpr Index polyline_path = 2;
constexpr Index text_box_path = 8;
enum EdgeType : std::uint8_t { line_edge = 1, arc_edge, ellipse_edge, spline_edge };

/// A clockwise edge counts its angles clockwise too. Those of an ellipse are polar angles, and not its
/// parameter.
DxfArc arc_of_edge(const DxfRecord& edge) {
  const bool is_ellipse = edge.whole(72) == ellipse_edge;
  const Complex major = is_ellipse ? edge.point(11) : edge.number(40);
  const double ratio = is_ellipse ? edge.number(40, 1) : 1;
  const auto parameter = [&](double degrees) {
    const Complex ray = turn_of(degrees);
    return ratio == 1
               ? degrees
               : nearest_branch(std::atan2(ray.imag(), std::abs(ratio) * ray.real()), degrees * one_degree) /
                     one_degree;
  };
  const Complex minor = (edge.whole(73, 1) != 0 ? ratio : -ratio) * times_i(major);
  return {edge.point(10), major, minor, parameter(edge.number(50)), parameter(edge.number(51, 360)), 360};
}

void draw_hatch_edge(const DxfRecord& edge, bool is_alone, Pen& pen) {
  const Index type = edge.whole(72);
  if (type == line_edge) {
    pen.move_to(edge.point(10));
    pen.line_to(edge.point(11));
  } else if (type == arc_edge || type == ellipse_edge) {
    if (const DxfArc arc = arc_of_edge(edge); is_alone || !arc.has_same_ends()) arc.draw(pen);
  } else if (type == spline_edge) {
    draw_spline(edge, codes_of_edge, false, pen);
  } else {
    throw InputError(fmt::format("an edge of its boundary has the unknown type {}", type));
  }
  pen.lift();
}

/// Makes one ring of the strokes from `first` on. Writers keep them in order, but may leave some reversed.
void join_edges(Sketch& sketch, std::size_t first) {
  if (first == sketch.strokes.size()) return;
  std::vector<Path> parts;
  Box box;
  for (Sketch::Stroke& stroke : std::span(sketch.strokes).subspan(first))
    box.include(parts.emplace_back(Path{std::move(stroke.edges)}).box());
  const auto gap_to = [](const Path& part, Complex z) {
    return std::min(modulus(part.edges[0].start() - z), modulus(part.edges.back().end() - z));
  };
  const double widest_gap = sketch.slack().widest_gap * box.extent();
  if (parts.size() > 1 && gap_to(parts[1], parts[0].edges.back().end()) >
                              gap_to(parts[1], parts[0].edges[0].start()) + widest_gap)
    parts[0] = parts[0].reversed();
  sketch.strokes.resize(first + 1);
  Sketch::Stroke& ring = sketch.strokes.back();
  ring.edges = parts[0].edges;
  ring.is_closed = true;
  const auto bridge_to = [&](Complex z) {
    if (modulus(z - ring.edges.back().end()) <= widest_gap) return;
    ring.edges.push_back(Edge(ring.edges.back().end(), z));
    sketch.doubt("the boundary of a HATCH has a gap, which was closed by a straight side", ring.layer);
  };
  for (Path& part : std::span(parts).subspan(1)) {
    const Complex here = ring.edges.back().end();
    if (gap_to(part, here) < modulus(part.edges[0].start() - here)) part = part.reversed();
    bridge_to(part.edges[0].start());
    ring.edges.insert(ring.edges.end(), part.edges.begin(), part.edges.end());
  }
  bridge_to(ring.edges[0].start());
}

}  // namespace

void draw_hatch(const DxfRecord& hatch, Pen& pen) {
  constexpr auto rules_by_style =
      std::to_array({Sketch::Fill::even_odd, Sketch::Fill::outermost, Sketch::Fill::whole});
  Sketch& sketch = pen.sketch();
  const Sketch::Fill::Rule rule = rules_by_style.at(std::clamp<Index>(hatch.whole(75), 0, 2));
  const Index fill = sketch.add_fill({.rule = rule, .is_hatch = true});
  const std::size_t first_ring = sketch.strokes.size();
  // The pattern and the seed points follow the boundary, and use some of its codes.
  DxfRecord boundary = hatch;
  boundary.groups.erase(std::ranges::find_if(boundary.groups,
                                             [](const DxfRecord::Group& group) {
                                               return group.code == 75 || group.code == 76 ||
                                                      group.code == 98;
                                             }),
                        boundary.groups.end());
  for (const DxfRecord& path : boundary.split_at(92)) {
    if ((path.whole(92) & text_box_path) != 0) continue;
    const std::size_t first = sketch.strokes.size();
    if ((path.whole(92) & polyline_path) != 0) {
      draw_polyline(sides_through(path.split_at(10), true), pen);
    } else {
      const std::vector<DxfRecord> edges = path.split_at(72);
      for (const DxfRecord& edge : edges) draw_hatch_edge(edge, edges.size() == 1, pen);
    }
    join_edges(sketch, first);
  }
  for (Sketch::Stroke& ring : std::span(sketch.strokes).subspan(first_ring)) ring.fill = fill;
  const std::size_t rings = sketch.strokes.size() - first_ring;
  if (rings == 0) sketch.leave_out(pen.layer(), "HATCH without a boundary", Sketch::Omission::doubtful);
  if (rings > 1 && rule != Sketch::Fill::even_odd) flatten_fill(sketch, first_ring);
}

}  // namespace szego
