#include "equations/laplace/maps/field/image_curve.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>

namespace szego {
namespace {

constexpr std::array<Complex, 4> side_directions{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};

struct RectangleSide {
  double first_place;
  Complex start;
};

std::array<RectangleSide, 4> sides_of(double length) {
  return {{{0, 0}, {length, length}, {length + 1, {length, 1}}, {2 * length + 1, {0, 1}}}};
}

double within_period(double place, double period) { return place - period * std::floor(place / period); }

}  // namespace

ImageCurve ImageCurve::rectangle(double length) {
  ImageCurve curve({}, false);
  curve.length_ = length;
  return curve;
}

int ImageCurve::side_at(double place) const {
  int side = 3;
  while (side > 0 && within_period(place, period()) < sides_of(length_)[side].first_place) --side;
  return side;
}

Complex ImageCurve::point(double place) const {
  if (is_round()) return circle_.centre + std::polar(circle_.radius, turn_ * place);
  const int side = side_at(place);
  const auto [first_place, start] = sides_of(length_)[side];
  return start + (within_period(place, period()) - first_place) * side_directions[side];
}

double ImageCurve::heading(double place) const {
  return is_round() ? turn_ * (place + pi / 2) : side_at(place) * pi / 2;
}

double ImageCurve::place(Complex w, double near) const {
  double found = turn_ * std::arg(w - circle_.centre);
  if (!is_round()) {
    const std::array gaps{w.imag(), length_ - w.real(), 1 - w.imag(), w.real()};
    const auto side = std::ranges::min_element(gaps) - gaps.begin();
    const auto [first_place, start] = sides_of(length_)[side];
    found = first_place + std::clamp(dot(w - start, side_directions[side]), 0.0, side % 2 == 0 ? length_ : 1);
  }
  return found + period() * std::round((near - found) / period());
}

Complex ImageCurve::foot(Complex w) const {
  if (!is_round()) return point(place(w, period() / 2));
  return circle_.centre + (w - circle_.centre) * (circle_.radius / std::abs(w - circle_.centre));
}

Panel ImageCurve::panel(double first, double last) const {
  const double half = (last - first) / 2;
  Panel panel{{}, {}, is_round() ? turn_ * half : 0};
  const Complex direction = is_round() ? turn_ * times_i(std::polar(circle_.radius, turn_ * (first + half)))
                                       : side_directions[side_at(first + half)];
  for (int j = 0; j < order; ++j)
    panel.velocity[j] = half * direction * std::polar(1.0, panel.bend * gauss().nodes[j]);
  return panel;
}

}  // namespace szego
