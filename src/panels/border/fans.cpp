#include "panels/border/fans.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <span>

namespace szego {
namespace {

// Roots are sought on a grid with this ratio, from this share of the least that a contrast allows.
constexpr double grid_ratio = 1.02;
constexpr double share_of_least_root = 1e-2;
// A root this near to 1 is the uniform field.
constexpr double nearly_linear = 1 - 1e-6;
// A dip that comes this near to 0, beside its rim, is a double root.
constexpr double depth_of_double_root = 1e-9;

struct Wedge {
  /// The ratio is that of the distances along its two sides, in the medium's plane.
  double angle, sigma, ratio;
};

/// The matrix that carries (g, σg′/λ) across the wedges, by rows.
std::array<double, 4> transfer(std::span<const Wedge> wedges, double exponent) {
  std::array<double, 4> m{1, 0, 0, 1};
  for (const auto [angle, sigma, ratio] : wedges) {
    const Complex turn = std::polar(ratio == 1 ? 1 : std::pow(ratio, exponent), exponent * angle);
    const double c = turn.real();
    const double s = turn.imag();
    m = {c * m[0] + s / sigma * m[2], c * m[1] + s / sigma * m[3], c * m[2] - sigma * s * m[0],
         c * m[3] - sigma * s * m[1]};
  }
  return m;
}

/// The first zero of a function that is positive at `start`, or 1.
template <class Function>
double first_root(const Function& function, double start) {
  const auto crossing = [&](double low, double high) {
    while (high - low > epsilon * high) (function((low + high) / 2) > 0 ? low : high) = (low + high) / 2;
    return high;
  };
  std::array<double, 3> x{start, start, start};
  std::array<double, 3> y{function(start), function(start), function(start)};
  while (x[2] < nearly_linear) {
    x = {x[1], x[2], std::min(grid_ratio * x[2], nearly_linear)};
    y = {y[1], y[2], function(x[2])};
    if (!(y[2] > 0)) return crossing(x[1], x[2]);
    if (!(y[1] < y[0] && y[1] < y[2])) continue;
    double low = x[0];
    double high = x[2];
    while (high - low > std::sqrt(epsilon) * high) {
      const double third = (high - low) / 3;
      function(low + third) < function(high - third) ? high -= third : low += third;
    }
    if (!(function(low) > 0)) return crossing(x[0], low);
    if (function(low) < depth_of_double_root * std::max(y[0], y[2])) return low;
  }
  return 1;
}

}  // namespace

Fan fan_of(const Border& border, Index face, bool across_contacts) {
  const auto joins = [&](Index side) {
    return across_contacts ? border.faces[side].is_interface() : border.faces[side].joins();
  };
  Index first = face;
  while (joins(first) && (first = border.next(border.faces[first].twin)) != face) {
  }
  Fan fan{{first}, joins(first)};
  for (Index before = border.previous(first); joins(before) && border.faces[before].twin != first;
       before = border.previous(fan.wedges.back()))
    fan.wedges.push_back(border.faces[before].twin);
  return fan;
}

bool leads_fan(const Border& border, Index face) {
  if (!border.faces[face].joins()) return true;
  const Fan fan = fan_of(border, face);
  return fan.is_closed && face == std::ranges::min(fan.wedges);
}

double angle_of_wedge(const Border& border, Index face, bool in_medium) {
  const Face& before = border.faces[border.previous(face)];
  const Face& after = border.faces[face];
  if (after.is_slit() && after.twin == border.previous(face)) return two_pi;
  const bool goes_on = before.edge.smooth_end && after.edge.smooth_start &&
                       dot(before.edge.direction(true), after.edge.direction(false)) > 1 - 1e-6;
  const double angle = goes_on ? pi : angle_on_left(before.edge, after.edge);
  const Medium& medium = border.cell_of(after).medium;
  if (!in_medium || medium.is_isotropic() || angle == 0 || angle == pi || angle == two_pi) return angle;
  return pi - std::arg(medium.to_plane(after.edge.direction(false)) /
                       medium.to_plane(before.edge.direction(true)));
}

double least_exponent(const Border& border, const Fan& fan, bool holds_first, bool holds_last) {
  std::vector<Wedge> wedges;
  for (const Index face : fan.wedges) {
    const Medium& medium = border.cell_of(border.faces[face]).medium;
    const auto stretch = [&](Index side, bool at_end) {
      return modulus(medium.to_plane(border.faces[side].edge.direction(at_end)));
    };
    wedges.push_back(
        {angle_of_wedge(border, face, true), medium.sigma(),
         medium.is_isotropic() ? 1 : stretch(border.previous(face), true) / stretch(face, false)});
  }
  const auto misfit = [&](double exponent) {
    const std::array<double, 4> m = transfer(wedges, exponent);
    return fan.is_closed ? (m[0] - 1) * (m[3] - 1) - m[1] * m[2]
                         : m[(holds_last ? 0 : 2) + (holds_first ? 1 : 0)];
  };
  const auto [least, most] = std::ranges::minmax(wedges, {}, &Wedge::sigma);
  const double start = share_of_least_root * std::sqrt(least.sigma / most.sigma);
  // A fan of cusps has no angle, and no power fits it.
  if (misfit(start) == 0) return 1;
  return first_root(
      [&, sign = std::copysign(1.0, misfit(start))](double exponent) { return sign * misfit(exponent); },
      start);
}

}  // namespace szego
