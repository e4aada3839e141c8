#include "shapes/drawings/sketch/pen.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>

#include "base/numerics/angles.hpp"
#include "base/text/limits.hpp"

namespace szego {
namespace {

constexpr double largest_coordinate = 1e30;
constexpr double widest_sweep = pi / 2;
// An arc that turns by less is a line, and two axes that differ by less make a circle.
constexpr double least_sweep = 1e-12;
constexpr double roundings_in_circle = 64;
constexpr int most_halvings = 10;
constexpr double roundings_in_curve = 16;
// A polynomial edge keeps its tangents within this angle of its chord.
constexpr double widest_turn = 0.5;

bool turns_little(const Edge& edge) {
  return std::ranges::all_of(std::array{0.01, 0.25, 0.5, 0.75, 0.99}, [&](double s) {
    return std::abs(std::arg(edge.velocity(s) * std::conj(edge.end() - edge.start()))) < widest_turn &&
           edge.end() != edge.start();
  });
}

}  // namespace

Complex turn_of(double degrees) {
  const double quarters = std::round(degrees / 90);
  Complex turn = std::polar(1.0, (degrees - 90 * quarters) * one_degree);
  for (auto count = static_cast<int>(std::fmod(std::fmod(quarters, 4) + 4, 4)); count > 0; --count)
    turn = times_i(turn);
  return turn;
}

Complex Pen::placed(Complex z) const {
  const Complex image = transform_(z);
  if (!(modulus(image) < largest_coordinate)) throw InputError("a point is not finite, or lies beyond 1e30");
  return image;
}

void Pen::add(const Edge& edge) {
  if (++edges_ > limits::vertices)
    throw InputError(fmt::format("it has more edges than the limit of {}", limits::vertices));
  stroke_.edges.push_back(edge);
}

void Pen::smooth_from(std::size_t first) {
  for (std::size_t j = first + 1; j < stroke_.edges.size(); ++j)
    stroke_.edges[j - 1].smooth_end = stroke_.edges[j].smooth_start = true;
}

void Pen::move_to(Complex z) {
  lift();
  start_ = position_ = z;
}

void Pen::line_to(Complex z) {
  if (placed(z) != placed(position_)) add(Edge(placed(position_), placed(z)));
  position_ = z;
}

void Pen::add_arc(Complex z, double sweep) {
  if (std::abs(sweep) < least_sweep || placed(z) == placed(position_)) return line_to(z);
  const Edge whole(placed(position_), placed(z), sweep);
  const double parts = std::ceil(std::abs(sweep) / widest_sweep * (1 - 1e-5));
  const std::size_t first = stroke_.edges.size();
  for (int j = 0; j < parts; ++j) add(whole.part(j / parts, (j + 1) / parts));
  if (!(whole.length() < largest_coordinate)) throw InputError("an arc is too large");
  smooth_from(first);
  position_ = z;
}

void Pen::arc_to(Complex z, double sweep) {
  if (!(std::abs(sweep) < two_pi))
    throw InputError("an arc turns by a whole circle or more between two points");
  if (std::abs(sweep) < least_sweep) return line_to(z);
  if (transform_.mirrored == 0.0 || transform_.direct == 0.0)
    return add_arc(z, transform_.mirrored == 0.0 ? sweep : -sweep);
  const Complex arm = (z - position_) / (std::polar(1.0, sweep) - 1.0);
  ellipse_to(z, arm, times_i(arm), 0, sweep);
}

void Pen::ellipse_to(Complex z, Complex major, Complex minor, double first, double sweep) {
  if (!(std::abs(sweep) <= 2 * two_pi) || !std::isfinite(first)) throw InputError("an angle is not finite");
  const auto offset = [=](double s) {
    const double middle = first + s * sweep / 2;
    return 2 * std::sin(s * sweep / 2) * (minor * std::cos(middle) - major * std::sin(middle));
  };
  const Complex a = transform_.vector(major);
  const Complex b = transform_.vector(minor);
  const double sense = cross(a, b) > 0 ? 1 : -1;
  if (!(modulus(b - sense * times_i(a)) <= roundings_in_circle * epsilon * modulus(a)))
    return curve_to(z, offset);
  // Two ends that nearly meet would fix the circle badly.
  const std::size_t before = stroke_.edges.size();
  if (std::abs(sweep) > pi) add_arc(position_ + offset(0.5), sense * sweep / 2);
  add_arc(z, sense * (std::abs(sweep) > pi ? sweep / 2 : sweep));
  smooth_from(before);
}

void Pen::whole_ellipse(Complex centre, Complex major, Complex minor) {
  move_to(centre + major);
  ellipse_to(start_, major, minor, 0, two_pi);
  if (!stroke_.edges.empty()) stroke_.edges.front().smooth_start = stroke_.edges.back().smooth_end = true;
  close();
}

void Pen::bezier_to(std::span<const Complex> controls) {
  std::vector<Complex> arms{0};
  for (const Complex z : controls) arms.push_back(z - position_);
  const Complex chord = arms.back();
  const double rounding = roundings_in_curve * epsilon * (modulus(position_) + modulus(chord));
  if (std::ranges::all_of(arms, [&](Complex arm) { return distance_to_segment(arm, 0, chord) <= rounding; }))
    return line_to(controls.back());
  curve_to(controls.back(), [&](double s) {
    std::vector<Complex> points = arms;
    for (std::size_t count = points.size() - 1; count > 0; --count) {
      for (std::size_t j = 0; j < count; ++j) points[j] += s * (points[j + 1] - points[j]);
    }
    return points[0];
  });
}

void Pen::curve_to(Complex z, const std::function<Complex(double)>& offset) {
  const std::size_t first = stroke_.edges.size();
  add_curve([&](double s) { return transform_.vector(offset(s)); }, 0, 1, placed(position_), placed(z), 0);
  smooth_from(first);
  position_ = z;
}

void Pen::add_curve(const std::function<Complex(double)>& offset, double first, double last,
                    const ExtendedPoint& start, const ExtendedPoint& end, int halvings) {
  const Chebyshev shape = Chebyshev::through(
      [&](std::span<const double> s, std::span<Complex> z) { std::ranges::transform(s, z.begin(), offset); },
      first, last);
  double size = 0;
  for (const Complex coefficient : shape.coefficients) size += modulus(coefficient);
  if (!(size < largest_coordinate)) throw InputError("a curve is not finite");
  if (size == 0) return;
  const Edge edge = Edge(start, end, shape).between(start, end);
  if (halvings == most_halvings ||
      (shape.tail() <= roundings_in_curve * epsilon * size && turns_little(edge))) {
    if (start.high != end.high) add(edge);
    return;
  }
  const double middle = (first + last) / 2;
  const ExtendedPoint joint = start.moved(offset(middle) - offset(first));
  add_curve(offset, first, middle, start, joint, halvings + 1);
  add_curve(offset, middle, last, joint, end, halvings + 1);
}

void Pen::set_heights(double lowest, double highest) {
  stroke_.lowest = lowest;
  stroke_.highest = highest;
}

void Pen::close() {
  line_to(start_);
  stroke_.is_closed = true;
  lift();
}

void Pen::lift() {
  if (!stroke_.edges.empty()) {
    stroke_.is_closed = stroke_.is_closed || stroke_.edges.front().start() == stroke_.edges.back().end();
    sketch_.strokes.push_back(stroke_);
    if (!has_bend()) sketch_.strokes.back().fill = Sketch::unfilled;
  }
  stroke_.edges.clear();
  stroke_.is_closed = false;
}

}  // namespace szego
