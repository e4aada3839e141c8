// The flux through a wall beyond the horizon, at the distance R. If the flux density q falls like x^−p along
// the last face, that is
//
//     ∫ q dx = q(R)·R/(p − 1)    for p > 1,    and infinite otherwise.

#include "equations/laplace/conditions/flux_tail.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <initializer_list>

namespace szego {
namespace {

// A flux density that falls by no more than this power of the distance has no finite integral. In the open, a
// difference in u gives a density one power faster than its own.
constexpr double divergent_power = 1.05;
// What is left of a misfit in the data of the last face, and a margin for the bound.
constexpr double roundings_in_difference = 16;
constexpr double margin_of_tail = 2;

/// A wall's condition at the horizon, and at the other end of its last face.
struct LastCondition {
  Complex end;
  bool holds_u;
  /// The u that it holds or draws towards, or else its flux density. They are NaN if the wall floats.
  std::array<double, 2> values;

  LastCondition(const Border& border, Index number) {
    const Face& face = border.faces[number];
    const bool at_end = border.faces[border.next(number)].role == Role::horizon;
    const auto [data, a, b, noise] = border.given(face, at_end, std::array{0.0, 1.0});
    end = face.edge.vertex(at_end).high;
    holds_u = a[0] != 0;
    for (const int j : {0, 1})
      values[j] =
          border.condition(face) == Condition::floating ? not_a_number : data[j] / (holds_u ? a : b)[j];
  }
};

/// The last face of the wall on which the horizon ends, from one on which it starts, or the reverse.
Index across_horizon(const Border& border, Index face) {
  const bool goes_on = border.faces[border.next(face)].role == Role::horizon;
  do {
    if (border.faces[face].is_interface()) face = border.faces[face].twin;
    face = goes_on ? border.next(face) : border.previous(face);
  } while (border.faces[face].role != Role::wall);
  return face;
}

}  // namespace

FluxTail tail_of(const Border& border, Index face) {
  const LastCondition own(border, face);
  const LastCondition other(border, across_horizon(border, face));
  const double distance = std::abs((own.end - border.frame.origin).real());
  const double gap = std::abs(own.end - other.end);
  FluxTail tail;
  // The density at the same two places, up to a factor.
  std::array<double, 2> densities = own.values;
  double factor = 1;
  if (own.holds_u && !other.holds_u) densities = {-other.values[0], -other.values[1]};
  if (own.holds_u && other.holds_u) {
    factor = tail.conductance = border.greatest_sigma() / gap;
    for (const int j : {0, 1}) densities[j] -= other.values[j];
    if (std::abs(densities[0]) <= roundings_in_difference * epsilon * std::abs(own.values[0])) return tail;
  }
  if (!(std::abs(densities[0]) > 0)) return tail;
  const double power =
      std::log(std::abs(densities[1] / densities[0])) / -std::log1p(-border.faces[face].length / distance) +
      (own.holds_u && other.holds_u && gap > distance ? 1 : 0);
  if (power <= divergent_power) {
    tail.lasting_sign = std::copysign(1.0, densities[0]);
  } else {
    tail.size = margin_of_tail * factor * std::abs(densities[0]) * distance / (power - 1);
  }
  return tail;
}

}  // namespace szego
