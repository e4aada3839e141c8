#include "drawings/svg/path_data.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <complex>
#include <string>
#include <utility>
#include <vector>

#include "drawings/scanner.hpp"
#include "numerics/angles.hpp"

namespace szego {
namespace {

// Radii that are too short by rounding alone, or too long, make half an ellipse.
constexpr double roundings_in_radius = 16;

void draw_arc(Complex radii, double degrees, bool is_large, bool turns_left, Complex end, Pen& pen) {
  if (radii.real() == 0 || radii.imag() == 0 || end == pen.position()) return pen.line_to(end);
  const Complex axis = std::polar(1.0, degrees * one_degree);
  const Complex half = (end - pen.position()) / axis / 2.0;
  const Complex on_circle(half.real() / std::abs(radii.real()), half.imag() / std::abs(radii.imag()));
  const double sine = modulus(on_circle);
  const double rounding = roundings_in_radius * epsilon * (1 + modulus(end) / modulus(half));
  const double small = sine > 1 - rounding ? pi : 2 * std::asin(sine);
  const double sweep = (is_large ? two_pi - small : small) * (turns_left ? 1 : -1);
  const double scale = small == pi ? sine : 1;
  pen.ellipse_to(end, scale * std::abs(radii.real()) * axis, scale * std::abs(radii.imag()) * times_i(axis),
                 std::arg(on_circle) - sweep / 2 - std::copysign(pi / 2, sweep), sweep);
}

bool flag_of(Scanner& scanner) {
  if (scanner.take('1')) return true;
  scanner.require('0');
  return false;
}

}  // namespace

void draw_svg_path(std::string_view data, bool is_filled, Pen& pen) {
  Scanner scanner(data, svg_blanks);
  const auto end_subpath = [&] { is_filled&& pen.has_bend() ? pen.close() : pen.lift(); };
  char command = 0;
  char last = 0;
  Complex last_control;
  while (scanner.peek() != '\0') {
    if (!scanner.is_at_number()) {
      command = scanner.peek();
      if (std::string_view(last == 0 ? "Mm" : "MmLlHhVvCcSsQqTtAaZz").find(command) == std::string_view::npos)
        scanner.refuse("a command of a path");
      scanner.take(command);
    } else if (last == 0 || last == 'Z') {
      scanner.refuse("a command of a path");
    } else if (last == 'M') {
      command = command == 'm' ? 'l' : 'L';
    }
    const auto kind = static_cast<char>(std::toupper(command));
    const Complex here = pen.position();
    const Complex origin = kind == command ? 0 : here;
    std::vector<Complex> controls;
    if (kind == 'S') controls = {last == 'S' || last == 'C' ? 2.0 * here - last_control : here};
    if (kind == 'T') controls = {last == 'T' || last == 'Q' ? 2.0 * here - last_control : here};
    if (kind == 'M') {
      end_subpath();
      pen.move_to(origin + scanner.point());
    } else if (kind == 'Z') {
      pen.close();
    } else if (kind == 'L') {
      pen.line_to(origin + scanner.point());
    } else if (kind == 'H') {
      pen.line_to({origin.real() + scanner.number(), here.imag()});
    } else if (kind == 'V') {
      pen.line_to({here.real(), origin.imag() + scanner.number()});
    } else if (kind == 'A') {
      const Complex radii = scanner.point();
      const double degrees = scanner.number();
      const bool is_large = flag_of(scanner);
      const bool turns_left = flag_of(scanner);
      draw_arc(radii, degrees, is_large, turns_left, origin + scanner.point(), pen);
    } else {
      while (controls.size() < (kind == 'C' || kind == 'S' ? 3U : 2U))
        controls.push_back(origin + scanner.point());
      last_control = controls.end()[-2];
      pen.bezier_to(controls);
    }
    last = kind;
  }
  end_subpath();
}

Affine svg_transform(std::string_view text) {
  Scanner scanner(text, svg_blanks);
  Affine all;
  while (scanner.peek() != '\0') {
    const std::string name = scanner.word();
    if (name == "none") continue;
    scanner.require('(');
    std::vector<double> v;
    while (!scanner.take(')')) v.push_back(scanner.number());
    const std::size_t count = v.size();
    v.resize(std::max<std::size_t>(count, 3));
    const Complex turn = std::polar(1.0, v[0] * one_degree);
    if (name == "matrix" && count == 6) {
      all = all * Affine::of_axes({v[0], v[1]}, {v[2], v[3]}, {v[4], v[5]});
    } else if (name == "translate" && (count == 1 || count == 2)) {
      all = all * Affine{1, 0, {v[0], v[1]}};
    } else if (name == "scale" && (count == 1 || count == 2)) {
      all = all * Affine::of_axes(v[0], {0, v[count - 1]});
    } else if (name == "rotate" && (count == 1 || count == 3)) {
      all = all * Affine{turn, 0, (1.0 - turn) * Complex(v[1], v[2])};
    } else if ((name == "skewX" || name == "skewY") && count == 1) {
      const double slant = turn.imag() / turn.real();
      all = all *
            (name == "skewX" ? Affine::of_axes(1, {slant, 1}) : Affine::of_axes({1, slant}, imaginary_unit));
    } else {
      throw InputError("'" + excerpt(text) + "' is no transform");
    }
  }
  return all;
}

double svg_length(std::string_view text) {
  constexpr auto units = std::to_array<std::pair<std::string_view, double>>(
      {{"", 1}, {"px", 1}, {"in", 96}, {"cm", 96 / 2.54}, {"mm", 96 / 25.4}, {"pt", 96.0 / 72}, {"pc", 16}});
  Scanner scanner(text, svg_blanks);
  if (scanner.peek() == '\0') return 0;
  const double value = scanner.number();
  const auto* unit = std::ranges::find(units, scanner.word(), &std::pair<std::string_view, double>::first);
  if (unit == units.end() || scanner.peek() != '\0')
    throw InputError("the length '" + excerpt(text) +
                     "' depends on a viewport or a font; give it in plain units");
  return value * unit->second;
}

}  // namespace szego
