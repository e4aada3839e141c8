#include "shapes/drawings/svg/values.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/numerics/angles.hpp"
#include "shapes/drawings/sketch/scanner.hpp"
#include "shapes/drawings/svg/css_text.hpp"
#include "shapes/drawings/svg/path_data.hpp"

namespace szego {
namespace {

using Unit = std::pair<std::string_view, double>;
constexpr auto length_units = std::to_array<Unit>({{"", 1},
                                                   {"px", 1},
                                                   {"in", 96},
                                                   {"cm", 96 / 2.54},
                                                   {"mm", 96 / 25.4},
                                                   {"q", 96 / 101.6},
                                                   {"pt", 96.0 / 72},
                                                   {"pc", 16}});
constexpr auto angle_units =
    std::to_array<Unit>({{"", 1}, {"deg", 1}, {"grad", 0.9}, {"rad", 1 / one_degree}, {"turn", 360}});
constexpr auto factor_units = std::to_array<Unit>({{"", 1}, {"%", 0.01}});

struct Quantity {
  double value;
  std::string unit;
};

Quantity quantity_at(Scanner& scanner) {
  scanner.peek();
  const double value = scanner.number();
  return {value, scanner.unit()};
}

double converted(const Quantity& quantity, std::span<const Unit> units) {
  const auto unit = std::ranges::find(units, quantity.unit, &Unit::first);
  if (unit == units.end())
    throw InputError("the unit '" + excerpt(quantity.unit) +
                     "' is unknown there, or depends on a font or a screen");
  return quantity.value * unit->second;
}

double length_in(const Yardstick& yardstick, const Quantity& quantity, Yardstick::Axis axis) {
  const Complex size = yardstick.size;
  const double whole = std::array{size.real(), size.imag(), modulus(size) / std::numbers::sqrt2}.at(axis);
  if (quantity.unit != "%" && quantity.unit != "em") return converted(quantity, length_units);
  const double length =
      quantity.unit == "em" ? quantity.value * yardstick.font_size : quantity.value * whole / 100;
  if (quantity.value == 0) return 0;
  if (std::isnan(length))
    throw InputError(quantity.unit == "em"
                         ? "a length in em needs a font-size in plain units"
                         : "a percentage needs a viewBox, or a width and a height, on the <svg> round it");
  return length;
}

/// `name` is in lower case. Nothing if it does not go with the arguments.
std::optional<Affine> transform_function(const std::string& name, std::span<const Quantity> arguments,
                                         const Yardstick& yardstick) {
  const std::size_t count = arguments.size();
  const auto x = [&](std::size_t j) { return length_in(yardstick, arguments[j], Yardstick::across); };
  const auto y = [&](std::size_t j) { return length_in(yardstick, arguments[j], Yardstick::down); };
  const auto factor = [&](std::size_t j) { return converted(arguments[j], factor_units); };
  const auto turn = [&](std::size_t j) { return turn_of(converted(arguments[j], angle_units)); };
  const auto slant = [&](std::size_t j) { return turn(j).imag() / turn(j).real(); };
  if (name == "matrix" && count == 6)
    return Affine::of_axes({factor(0), factor(1)}, {factor(2), factor(3)}, {factor(4), factor(5)});
  if (name == "rotate" && count == 3) return Affine{turn(0), 0, (1.0 - turn(0)) * Complex(x(1), y(2))};
  if (count == 2 || (count == 3 && name.ends_with("3d"))) {
    if (name == "translate" || name == "translate3d") return Affine{1, 0, {x(0), y(1)}};
    if (name == "scale" || name == "scale3d") return Affine::of_axes(factor(0), {0, factor(1)});
    if (name == "skew") return Affine::of_axes({1, slant(1)}, {slant(0), 1});
  }
  if (count != 1) return std::nullopt;
  if (name == "translate" || name == "translatex") return Affine{1, 0, x(0)};
  if (name == "translatey") return Affine{1, 0, {0, y(0)}};
  if (name == "translatez") return Affine{};
  if (name == "scale") return Affine{factor(0)};
  if (name == "scalex") return Affine::of_axes(factor(0), imaginary_unit);
  if (name == "scaley") return Affine::of_axes(1, {0, factor(0)});
  if (name == "rotate" || name == "rotatez") return Affine{turn(0)};
  if (name == "skew" || name == "skewx") return Affine::of_axes(1, {slant(0), 1});
  if (name == "skewy") return Affine::of_axes({1, slant(0)}, imaginary_unit);
  return std::nullopt;
}

}  // namespace

double Yardstick::length(std::string_view text, Axis axis) const {
  Scanner scanner(text, svg_blanks);
  if (scanner.peek() == '\0') return 0;
  const Quantity quantity = quantity_at(scanner);
  if (scanner.peek() != '\0') throw InputError("'" + excerpt(text) + "' is no length");
  return length_in(*this, quantity, axis);
}

Affine svg_transform(std::string_view text, const Yardstick& yardstick) {
  Scanner scanner(text, svg_blanks);
  Affine all;
  while (scanner.peek() != '\0') {
    std::string name = lowercase(scanner.word());
    if (name == "none" || name == "initial" || name == "unset") continue;
    if (scanner.take('3')) name += "3" + lowercase(scanner.word());
    scanner.require('(');
    std::vector<Quantity> arguments;
    while (!scanner.take(')')) arguments.push_back(quantity_at(scanner));
    const std::optional<Affine> next = transform_function(name, arguments, yardstick);
    if (!next) throw InputError("'" + excerpt(text) + "' is no plane transform");
    all = all * *next;
  }
  return all;
}

Complex svg_transform_origin(std::string_view text, const Yardstick& yardstick) {
  const std::string lower = lowercase(text);
  std::vector<std::string_view> words = split_unnested(lower, " \t\n,");
  if (words.empty() || words[0] == "initial" || words[0] == "unset") return 0;
  words.resize(2, "center");
  if (words[0] == "top" || words[0] == "bottom" || words[1] == "left" || words[1] == "right")
    std::swap(words[0], words[1]);
  for (std::string_view& word : words) {
    if (word == "left" || word == "top") word = "0";
    if (word == "center") word = "50%";
    if (word == "right" || word == "bottom") word = "100%";
  }
  return yardstick.point(words[0], words[1]);
}

std::optional<Box> svg_view_box(std::string_view text) {
  Scanner scanner(text, svg_blanks);
  if (scanner.peek() == '\0') return std::nullopt;
  const Complex corner = scanner.point();
  return Box{corner, corner + scanner.point()};
}

Affine svg_fit(const Box& view_box, Complex size, std::string_view aspect_rule) {
  const Complex sides = view_box.high - view_box.low;
  Complex scale(size.real() / sides.real(), size.imag() / sides.imag());
  const auto has = [&](std::string_view word) { return aspect_rule.find(word) != std::string_view::npos; };
  if (!has("none"))
    scale = Complex(1, 1) *
            (has("slice") ? std::max(scale.real(), scale.imag()) : std::min(scale.real(), scale.imag()));
  const Complex spare = size - Complex(scale.real() * sides.real(), scale.imag() * sides.imag());
  const auto share = [&](std::string_view least, std::string_view most) {
    return has(least) ? 0 : (has(most) ? 1 : 0.5);
  };
  const Complex shift(spare.real() * share("xMin", "xMax"), spare.imag() * share("YMin", "YMax"));
  return Affine::of_axes(scale.real(), {0, scale.imag()}, shift) * Affine{1, 0, -view_box.low};
}

Ink ink_of(std::string_view colour) {
  if (colour == "none" || colour == "transparent") return Ink::none;
  if (colour.starts_with('#')) {
    const std::size_t alpha_digits = colour.size() == 5 || colour.size() == 9 ? colour.size() / 4 : 0;
    const std::size_t alpha = colour.size() - alpha_digits;
    if (alpha_digits > 0 && colour.find_first_not_of('0', alpha) == std::string_view::npos) return Ink::none;
    return colour.find_first_not_of('f', 1) >= alpha ? Ink::white : Ink::coloured;
  }
  const std::size_t bracket = colour.find('(');
  if (bracket == std::string_view::npos) return colour == "white" ? Ink::white : Ink::coloured;
  const std::vector<std::string_view> parts = split_unnested(colour.substr(bracket + 1), " \t\n,/)");
  const bool has_alpha =
      colour.starts_with("color") ? colour.find('/') != std::string_view::npos : parts.size() == 4;
  if (has_alpha && !parts.empty() && is_nil(parts.back())) return Ink::none;
  const auto is_full = [](std::string_view part) { return part == "255" || part == "100%"; };
  return colour.starts_with("rgb") && parts.size() >= 3 &&
                 std::all_of(parts.begin(), parts.begin() + 3, is_full)
             ? Ink::white
             : Ink::coloured;
}

bool is_nil(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 1;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value <= 0;
}

}  // namespace szego
