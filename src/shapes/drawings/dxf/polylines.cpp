#include "shapes/drawings/dxf/polylines.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "shapes/drawings/faces/filling.hpp"

namespace szego {
namespace {

// A mitre that would reach further than this many half widths is cut off.
constexpr double longest_mitre = 8;
// A joint that turns by less is tangent, but for rounding.
constexpr double tangent_joint = 2e-3;
// A band that is narrower than this share of its extent may be a line with a weight.
constexpr double share_of_line_weight = 0.02;
// The inner rim of an arc has shrunk to its centre if its radius is below this share of the width.
constexpr double vanished_radius = 1e-9;

bool is_wide(const PolylineSide& side) { return side.widths[0] > 0 || side.widths[1] > 0; }

Complex tangent_of(const PolylineSide& side, double s) {
  return (side.end - side.start) / modulus(side.end - side.start) * std::polar(1.0, side.sweep * (s - 0.5));
}

Complex left_of(const PolylineSide& side, double s) {
  return Edge(side.start, side.end, side.sweep).point(s) +
         times_i(tangent_of(side, s)) * std::lerp(side.widths[0], side.widths[1], s) / 2.0;
}

/// The points by which the left rim passes from one side to the next.
std::vector<Complex> joint_between(const PolylineSide& before, const PolylineSide& after) {
  const double turn = std::arg(tangent_of(after, 0) / tangent_of(before, 1));
  const double half_width = before.widths[1] / 2;
  const Complex mitre =
      before.end + half_width * times_i(tangent_of(before, 1)) * std::polar(1 / std::cos(turn / 2), turn / 2);
  const bool is_even = before.widths[1] == after.widths[0];
  const bool is_outer_mitre = turn < 0 && is_even && longest_mitre * std::cos(turn / 2) > 1;
  const bool is_inner_mitre =
      turn > 0 && is_even &&
      2 * half_width * std::tan(turn / 2) <
          std::min(modulus(before.end - before.start), modulus(after.end - after.start));
  const bool is_straight = before.sweep == 0 && after.sweep == 0;
  if ((is_even && std::abs(turn) < tangent_joint) || (is_straight && (is_outer_mitre || is_inner_mitre)))
    return {mitre};
  if (is_outer_mitre) return {left_of(before, 1), mitre, left_of(after, 0)};
  // By way of the vertex, the inner rim winds round both sides wherever they overlap.
  if (turn >= tangent_joint) return {left_of(before, 1), before.end, left_of(after, 0)};
  return {left_of(before, 1), left_of(after, 0)};
}

void draw_left_rim_to(Complex end, const PolylineSide& side, Pen& pen) {
  if (side.sweep == 0) return pen.line_to(end);
  if (side.widths[0] != side.widths[1])
    return pen.curve_to(end, [&](double s) { return left_of(side, s) - left_of(side, 0); });
  const bool has_vanished = modulus(left_of(side, 0.5) - left_of(side, 0)) < vanished_radius * side.widths[0];
  pen.arc_to(end, has_vanished ? 0 : side.sweep);
}

/// From the pen's position, which is the rim's start.
void draw_left_rim(std::span<const PolylineSide> sides, bool is_closed, Pen& pen) {
  for (std::size_t j = 0; j < sides.size(); ++j) {
    const bool goes_on = is_closed || j + 1 < sides.size();
    const std::vector<Complex> joint =
        goes_on ? joint_between(sides[j], sides[(j + 1) % sides.size()]) : std::vector{left_of(sides[j], 1)};
    draw_left_rim_to(joint[0], sides[j], pen);
    for (const Complex z : joint) pen.line_to(z);
  }
}

void draw_band(std::span<const PolylineSide> sides, Pen& pen) {
  std::vector<PolylineSide> back;
  Box box;
  double width = 0;
  for (auto side = sides.rbegin(); side != sides.rend(); ++side) {
    back.push_back({side->end, side->start, -side->sweep, {side->widths[1], side->widths[0]}});
    box.include(Edge(side->start, side->end, side->sweep).box());
    width = std::max({width, side->widths[0], side->widths[1]});
  }
  Sketch& sketch = pen.sketch();
  pen.lift();
  const std::size_t first = sketch.strokes.size();
  pen.set_fill(sketch.add_fill({Sketch::Fill::nonzero}));
  if (sides.back().end == sides[0].start) {
    for (const std::span<const PolylineSide> way : {sides, std::span<const PolylineSide>(back)}) {
      pen.move_to(joint_between(way.back(), way[0]).back());
      draw_left_rim(way, true, pen);
    }
  } else {
    pen.move_to(left_of(sides[0], 0));
    draw_left_rim(sides, false, pen);
    pen.line_to(left_of(back[0], 0));
    draw_left_rim(back, false, pen);
  }
  pen.close();
  pen.set_fill(Sketch::unfilled);
  flatten_fill(sketch, first);
  if (width < share_of_line_weight * box.extent())
    sketch.doubt(
        "a polyline has a small width, and was taken as a thin band; if that is only the weight of its line, "
        "set the width to 0",
        pen.layer());
}

}  // namespace

std::vector<PolylineSide> sides_through(std::span<const DxfRecord> vertices, bool is_closed,
                                        std::array<double, 2> usual_widths) {
  std::vector<PolylineSide> sides;
  for (std::size_t j = 0; j + (is_closed ? 0 : 1) < vertices.size(); ++j) {
    const DxfRecord& vertex = vertices[j];
    std::array widths{std::abs(vertex.number(40, usual_widths[0])),
                      std::abs(vertex.number(41, usual_widths[1]))};
    const PolylineSide side{vertex.point(10), vertices[(j + 1) % vertices.size()].point(10),
                            4 * std::atan(vertex.number(42)), widths};
    if (side.start != side.end) sides.push_back(side);
  }
  return sides;
}

void draw_polyline(std::span<const PolylineSide> sides, Pen& pen) {
  for (auto first = sides.begin(), end = first; first != sides.end(); first = end) {
    end = std::find_if(first, sides.end(),
                       [&](const PolylineSide& side) { return is_wide(side) != is_wide(*first); });
    if (is_wide(*first)) {
      draw_band({first, end}, pen);
      continue;
    }
    pen.move_to(first->start);
    for (auto side = first; side != end; ++side) pen.arc_to(side->end, side->sweep);
  }
  pen.lift();
}

}  // namespace szego
