#include "shapes/drawings/svg/shapes.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string_view>

#include "base/text/strings.hpp"
#include "shapes/drawings/svg/css_text.hpp"
#include "shapes/drawings/svg/path_data.hpp"

namespace szego {
namespace {

/// One that is missing is like the other.
Complex radii_of(const SvgStyle& style, const Yardstick& yardstick) {
  const auto radius = [&](std::string_view name, Yardstick::Axis axis) {
    return style[name].empty() || style[name] == "auto" ? not_a_number : yardstick.length(style[name], axis);
  };
  const double rx = radius("rx", Yardstick::across);
  const double ry = radius("ry", Yardstick::down);
  return {std::isnan(rx) ? ry : rx, std::isnan(ry) ? rx : ry};
}

void draw_rectangle(Complex corner, Complex sides, Complex radii, Pen& pen) {
  if (!(sides.real() > 0 && sides.imag() > 0)) return;
  const bool is_round = radii.real() > 0 && radii.imag() > 0;
  const double rx = is_round ? std::min(radii.real(), sides.real() / 2) : 0;
  const double ry = is_round ? std::min(radii.imag(), sides.imag() / 2) : 0;
  const double w = sides.real();
  const double h = sides.imag();
  // The ends of each side, and then of the corner after it.
  const std::array<Complex, 8> points{
      {{w - rx, 0}, {w, ry}, {w, h - ry}, {w - rx, h}, {rx, h}, {0, h - ry}, {0, ry}, {rx, 0}}};
  pen.move_to(corner + rx);
  for (std::size_t side = 0; side < 4; ++side) {
    pen.line_to(corner + points[2 * side]);
    if (is_round)
      pen.ellipse_to(corner + points[2 * side + 1], rx, {0, ry}, (static_cast<double>(side) - 1) * pi / 2,
                     pi / 2);
  }
  pen.close();
}

/// CSS writes it as path("…").
std::string_view path_data_in(std::string_view value) {
  if (value == "none") return "";
  return value.starts_with("path(") && value.ends_with(')') ? unquoted(value.substr(5, value.size() - 6))
                                                            : value;
}

}  // namespace

bool is_svg_shape(const SvgElement& element) {
  constexpr auto names =
      std::to_array<std::string_view>({"path", "rect", "circle", "ellipse", "line", "polyline", "polygon"});
  return std::ranges::count(names, element.name) > 0;
}

void draw_svg_shape(const SvgElement& element, const SvgStyle& style, const Yardstick& yardstick, bool closes,
                    Pen& pen) {
  const std::string_view name = element.name;
  const auto attribute = [&](std::string_view wanted) {
    return trim(element.attribute(wanted).value_or(""));
  };
  const auto side = [&](std::string_view wanted) { return style[wanted] == "auto" ? "" : style[wanted]; };
  if (name == "path") {
    draw_svg_path(path_data_in(style["d"]), closes, pen);
  } else if (name == "polygon" || name == "polyline") {
    if (const std::string_view points = attribute("points"); !points.empty())
      draw_svg_path(fmt::format("M{}{}", points, name == "polygon" ? "Z" : ""), closes, pen);
  } else if (name == "line") {
    pen.move_to(yardstick.point(attribute("x1"), attribute("y1")));
    pen.line_to(yardstick.point(attribute("x2"), attribute("y2")));
  } else if (name == "rect") {
    draw_rectangle(yardstick.point(style["x"], style["y"]), yardstick.point(side("width"), side("height")),
                   radii_of(style, yardstick), pen);
  } else {
    const Complex radii = name == "circle" ? Complex(1, 1) * yardstick.length(style["r"], Yardstick::diagonal)
                                           : radii_of(style, yardstick);
    if (radii.real() > 0 && radii.imag() > 0)
      pen.whole_ellipse(yardstick.point(style["cx"], style["cy"]), radii.real(), {0, radii.imag()});
  }
  pen.lift();
}

}  // namespace szego
