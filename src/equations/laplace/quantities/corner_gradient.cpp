// The uniform gradient G that the data force at a vertex. Each of its two walls gives one equation,
//
//     G·tangent = du/ds where u is given,    and σG·n = the flux density elsewhere.
//
// If the two are parallel and disagree, u has a term ρ·log ρ, and its gradient is unbounded.

#include "equations/laplace/quantities/corner_gradient.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "base/numerics/legendre.hpp"
#include "base/numerics/limit.hpp"

namespace szego {
namespace {

constexpr double shrinking = 4;
constexpr double shallowest_look = 1e-13;
// The first node of a look stays beyond the margin.
constexpr double margins_in_look = 400;
// What extrapolating to a panel's end makes of the noise in its values, and differentiating first.
constexpr double gain_of_value = 20;
constexpr double gain_of_slope = 2000;
constexpr double least_turn = 1e-9;
// Two sides that differ by this many times their errors do not match.
constexpr double clear_mismatch = 10;

/// The limit of du/ds along one side where u is given, and otherwise of the flux density over σ.
Limit limit_on_side(const Border& border, const Face& face, bool at_end, ValueAtVertex u) {
  if (face.is_interface()) {
    const double length = face.resistance * border.cell_of(face).sigma();
    return {u.value / length, u.error / length};
  }
  const bool is_flux = border.on(face).given == Given::flux;
  if (!is_flux && border.has_constant_data(face)) return {0, 0};
  const AtNodes<double> at_vertex = gauss().interpolation(-1);
  const ValueRange& range = border.rule_of(face).ranges[0];
  double of_u = 0;
  const auto term = [&](int k) {
    const double reach = std::pow(shrinking, -k) / 2;
    AtNodes<double> depths;
    std::ranges::transform(gauss().nodes, depths.begin(), [&](double t) { return reach * (1 + t) / 2; });
    auto [data, a, b, noise] = border.given(face, at_end, depths);
    for (double& coefficient : b) coefficient *= border.cell_of(face).sigma();
    const double distance = modulus(face.edge.offset(at_end, reach));
    const auto [least, most] = std::ranges::minmax(data);
    noise = std::max(noise, border.condition(face) == Condition::robin ? 0 : epsilon * range.size()) +
            epsilon * (modulus(face.edge.start()) + face.length) * (most - least) / distance;
    AtNodes<double> values;
    for (int j = 0; j < order; ++j)
      values[j] = is_flux ? (data[j] - a[j] * u.value) / b[j] : data[j] - data[0];
    if (is_flux) {
      of_u = std::abs(a[0] / b[0]) * u.error;
      return LimitTerm{distance, dot(at_vertex, values.data()),
                       gain_of_value * (noise + epsilon * (std::abs(data[0]) + std::abs(a[0] * u.value))) /
                           std::abs(b[0])};
    }
    values = product(gauss().derivative, values.data());
    const auto speed = [&](int j) { return reach / 2 * modulus(face.edge.velocity(at_end, depths[j])); };
    for (int j = 0; j < order; ++j) values[j] /= at_end ? -speed(j) : speed(j);
    return LimitTerm{distance, dot(at_vertex, values.data()), gain_of_slope * noise / speed(0)};
  };
  const double least_reach = std::max(shallowest_look, margins_in_look * face.margins[at_end ? 1 : 0]);
  Limit limit = limit_of(term, std::max(2, static_cast<int>(std::log(least_reach) / -std::log(shrinking))));
  limit.error += of_u;
  return limit;
}

/// The condition on a side is one on the gradient's product with this.
Complex axis_of(const Border& border, const Face& face, bool at_end) {
  const Complex tangent = face.edge.direction(at_end);
  const Medium& medium = border.cell_of(face).medium;
  return border.on(face).given == Given::real_part ? tangent
                                                   : medium.current(-times_i(tangent)) / medium.sigma();
}

/// The uniform gradients in a fan's wedges that go with one in the first.
std::vector<Complex> carried_round(const Border& border, const Fan& fan, Complex gradient) {
  std::vector<Complex> gradients{gradient};
  for (std::size_t j = 1; j < fan.wedges.size(); ++j) {
    const Face& face = border.faces[fan.wedges[j]];
    const Medium& left = border.cell_of(border.faces[fan.wedges[j - 1]]).medium;
    const Medium& entered = border.cell_of(face).medium;
    const Complex normal = times_i(face.edge.direction(false));
    const double lacking = dot(left.current(gradient) - entered.current(gradient), normal);
    gradients.push_back(gradient += lacking / dot(entered.current(normal), normal) * normal);
  }
  return gradients;
}

}  // namespace

double drafting_kink(const Border& border, Index face) {
  const double turn = std::abs(border.corners[face].angle - pi);
  return turn < std::max(border.faces[face].edge.slightest_kink,
                         border.faces[border.previous(face)].edge.slightest_kink)
             ? turn
             : 0;
}

double rounding_of_angle(const Border& border, Index face) {
  const Face& after = border.faces[face];
  return least_turn + 2 * drafting_kink(border, face) +
         16 * epsilon * modulus(after.edge.start()) /
             std::min(after.length, border.faces[border.previous(face)].length);
}

CornerGradient corner_gradient(const Border& border, const Fan& fan, ValueAtVertex at_first,
                               ValueAtVertex at_last) {
  CornerGradient found{std::vector<Complex>(fan.wedges.size())};
  if (fan.is_closed) return {found.gradients, 0};
  const Face& first = border.faces[fan.wedges[0]];
  const Face& last = border.faces[border.previous(fan.wedges.back())];
  const Limit on_first = limit_on_side(border, first, false, at_first);
  const Limit on_last = limit_on_side(border, last, true, at_last);
  found.exponent = 1 - std::fmax(on_first.growth, on_last.growth);
  if (!std::isnan(found.exponent) ||
      !std::isfinite(on_first.error + on_last.error + on_first.value + on_last.value))
    return found;

  // Both conditions are written for the gradient in the first wedge, with axes of length 1.
  const std::vector<Complex> of_x = carried_round(border, fan, 1);
  const std::vector<Complex> of_y = carried_round(border, fan, imaginary_unit);
  const Complex first_axis = axis_of(border, first, false);
  const Complex last_axis(dot(axis_of(border, last, true), of_x.back()),
                          dot(axis_of(border, last, true), of_y.back()));
  const Complex one = last_axis / modulus(last_axis);
  const Complex other = first_axis / modulus(first_axis);
  const double along_one = on_last.value / modulus(last_axis);
  const double along_other = on_first.value / modulus(first_axis);
  const double error = on_last.error / modulus(last_axis) + on_first.error / modulus(first_axis);
  const double size = std::abs(along_one) + std::abs(along_other);

  double rounding = 0;
  double gain = 0;
  bool has_cusp = false;
  for (std::size_t j = 0; j < fan.wedges.size(); ++j) {
    rounding += rounding_of_angle(border, fan.wedges[j]);
    gain = std::max({gain, modulus(of_x[j]), modulus(of_y[j])});
    has_cusp = has_cusp || border.corners[fan.wedges[j]].angle == 0;
  }
  const double sine = cross(one, other);
  if (std::abs(sine) > rounding && !border.corners[fan.wedges[0]].is_tip)
    return {carried_round(border, fan, times_i(along_other * one - along_one * other) / sine),
            gain * (error + epsilon * size) / std::abs(sine), true};
  const double mismatch = std::abs(along_one * dot(one, other) - along_other);
  if (mismatch <= clear_mismatch * (error + rounding * size) ||
      mismatch <= rounding * border.rule_of(first).ranges[0].spread() / border.extent)
    return {carried_round(border, fan, along_other * other), gain * error};
  // A cusp takes up a mismatch along its length.
  if (!has_cusp) found.exponent = 1;
  return found;
}

}  // namespace szego
