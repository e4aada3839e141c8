#include "panels/quantities/corner_gradient.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "numerics/legendre.hpp"
#include "numerics/limit.hpp"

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

/// The limit of du/ds along one side where u is given, and otherwise of ∂u/∂n.
Limit limit_on_side(const Border& border, const Face& face, bool at_end, double u, double error_of_u) {
  const bool is_flux = face.given == Given::flux;
  if (!is_flux && border.has_constant_data(face)) return {0, 0};
  const AtNodes<double> at_vertex = gauss().interpolation(-1);
  const ValueRange& range = border.rules[face.rule].ranges[0];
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
    for (int j = 0; j < order; ++j) values[j] = is_flux ? (data[j] - a[j] * u) / b[j] : data[j] - data[0];
    if (is_flux) {
      of_u = std::abs(a[0] / b[0]) * error_of_u;
      return LimitTerm{
          distance, dot(at_vertex, values.data()),
          gain_of_value * (noise + epsilon * (std::abs(data[0]) + std::abs(a[0] * u))) / std::abs(b[0])};
    }
    values = product(gauss().derivative, values.data());
    const auto speed = [&](int j) {
      return reach / 2 * modulus(face.edge.velocity(at_end ? 1 - depths[j] : depths[j]));
    };
    for (int j = 0; j < order; ++j) values[j] /= at_end ? -speed(j) : speed(j);
    return LimitTerm{distance, dot(at_vertex, values.data()), gain_of_slope * noise / speed(0)};
  };
  const double least_reach = std::max(shallowest_look, margins_in_look * face.margins[at_end ? 1 : 0]);
  Limit limit = limit_of(term, std::max(2, static_cast<int>(std::log(least_reach) / -std::log(shrinking))));
  limit.error += of_u;
  return limit;
}

/// The condition on a side is one on Re(f′·this).
Complex axis_of(const Face& face, bool at_end) {
  const Complex tangent = face.edge.direction(at_end);
  return face.given == Given::real_part ? tangent : -times_i(tangent);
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

CornerGradient corner_gradient(const Border& border, Index face, double u, double error_of_u) {
  const Face& before = border.faces[border.previous(face)];
  const Face& after = border.faces[face];
  const Limit first = limit_on_side(border, before, true, u, error_of_u);
  const Limit second = limit_on_side(border, after, false, u, error_of_u);
  if (const double growth = std::fmax(first.growth, second.growth); !std::isnan(growth))
    return {.exponent = 1 - growth};
  const double error = first.error + second.error;
  if (!std::isfinite(error + first.value + second.value)) return {};
  const Complex one = axis_of(before, true);
  const Complex other = axis_of(after, false);
  const double size = std::abs(first.value) + std::abs(second.value);
  const double sine = cross(one, other);
  if (std::abs(sine) > rounding_of_angle(border, face) && !border.corners[face].is_tip) {
    const Complex gradient = times_i(second.value * one - first.value * other) / sine;
    return {std::conj(gradient), (error + epsilon * size) / std::abs(sine), true};
  }
  const double mismatch = std::abs(first.value * dot(one, other) - second.value);
  if (mismatch > clear_mismatch * (error + rounding_of_angle(border, face) * size) &&
      mismatch >
          rounding_of_angle(border, face) * border.rules[after.rule].ranges[0].spread() / border.extent)
    return {.exponent = 1};
  return {second.value * std::conj(other), error};
}

}  // namespace szego
