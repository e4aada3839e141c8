#include "shapes/drawings/svg/path_data.hpp"

#include <cctype>
#include <cmath>
#include <complex>
#include <vector>

#include "shapes/drawings/sketch/scanner.hpp"

namespace szego {
namespace {

// Radii that are too short by rounding alone, or too long, make half an ellipse.
constexpr double roundings_in_radius = 16;

void draw_arc(Complex radii, double degrees, bool is_large, bool turns_left, Complex end, Pen& pen) {
  if (radii.real() == 0 || radii.imag() == 0 || end == pen.position()) return pen.line_to(end);
  const Complex axis = turn_of(degrees);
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
  const auto end_subpath = [&] {
    if (is_filled && pen.has_bend()) pen.close();
    pen.lift();
  };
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

}  // namespace szego
