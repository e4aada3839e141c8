#include "panels/solution/fluxes.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "panels/border/corners.hpp"

namespace szego {
namespace {

// A face at the horizon that passes this share of σu has a flux that does not die out.
constexpr double lasting_share = 1e-3;
// Data that are this many times their last change do not tend to 0.
constexpr double clear_of_change = 10;

/// A wall's condition at the horizon.
struct LastCondition {
  bool holds_u;
  /// The u that it holds or draws towards, or else its flux density. It is NaN if the wall floats.
  double value;
  /// How much that changes along the last face.
  double change;

  LastCondition(const Border& border, Index number) {
    const Face& face = border.faces[number];
    const bool at_end = border.faces[border.next(number)].role == Role::horizon;
    const auto [data, a, b, noise] = border.given(face, at_end, std::array{0.0, 1.0});
    holds_u = a[0] != 0;
    const std::vector<double>& factors = holds_u ? a : b;
    value = border.condition(face) == Condition::floating ? not_a_number : data[0] / factors[0];
    change = value - data[1] / factors[1];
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

/// The sign of the flux that the data drive through a wall all along its length, however slight; or 0.
double sign_of_lasting_flux(const Border& border, Index face) {
  const LastCondition own(border, face);
  const LastCondition other(border, across_horizon(border, face));
  const auto sign = [](double value, double change, double rounding) {
    return std::abs(value) > clear_of_change * std::abs(change) + rounding ? std::copysign(1.0, value) : 0;
  };
  if (!own.holds_u) return sign(own.value, own.change, 0);
  if (!other.holds_u) return -sign(other.value, other.change, 0);
  return sign(own.value - other.value, own.change - other.change, 4 * epsilon * std::abs(own.value));
}

class FluxMeter {
 public:
  FluxMeter(const MeshSolution& solved, const Runs& runs)
      : solved_(solved),
        mesh_(*solved.mesh),
        border_(*mesh_.border),
        runs_(runs),
        ends_(border_.faces.size()) {}

  std::vector<double> run() {
    for (Index face = 0; face < std::ssize(border_.faces); ++face) {
      if (border_.faces[face].wall >= 0) ends_[face] = {measured(face, false), measured(face, true)};
    }
    for (Index face = 0; face < std::ssize(border_.faces); ++face) {
      if (!border_.faces[face].joins()) balance(fan_of(border_, face));
    }
    std::vector<double> fluxes(border_.faces.size());
    for (Index face = 0; face < std::ssize(border_.faces); ++face) {
      if (border_.faces[face].wall >= 0) fluxes[face] = flux_of(face);
    }
    return fluxes;
  }

 private:
  [[nodiscard]] double sigma(Index face) const { return border_.cell_of(border_.faces[face]).sigma(); }

  /// σW at one end of a face.
  [[nodiscard]] double measured(Index face, bool at_end) const {
    const BoundaryState& state = solved_.state;
    if (border_.faces[face].given == Given::flux)
      return sigma(face) * state[at_end ? end_slot(border_, runs_, state, face) : state.start_slot(face)];
    const Index panel = at_end ? mesh_.face_starts[face + 1] - 1 : mesh_.face_starts[face];
    const double t = at_end ? 1 : -1;
    const auto [ramp, slope] = mesh_.ramps[panel];
    return sigma(face) * (interpolate(&state.f()[panel * order], t).imag() -
                          state.fluxes()[mesh_.loop_of(panel)] * (ramp + slope * t));
  }

  /// Kirchhoff's law gives V on a wall that holds u far better than the nodes beside a corner do.
  void balance(const Fan& fan) {
    const Index first = fan.wedges[0];
    const Index last = border_.previous(fan.wedges.back());
    const bool holds_first = border_.faces[first].holds_value();
    const bool holds_last = border_.faces[last].holds_value();
    if (!holds_first && !holds_last) return;
    const double rest = kirchhoff_sum(mesh_, runs_, solved_.state, fan).left(solved_.state);
    const double jump = border_.corners[first].jump;
    if (holds_first && holds_last && jump != 0 &&
        are_metered_apart(border_, border_.faces[first], border_.faces[last])) {
      ends_[first][0] = ends_[last][1] = jump * infinity;
    } else if (holds_last && (!holds_first || sigma(first) < sigma(last))) {
      ends_[last][1] = (holds_first ? ends_[first][0] : 0) + rest;
    } else {
      ends_[first][0] = (holds_last ? ends_[last][1] : 0) - rest;
    }
  }

  [[nodiscard]] double flux_of(Index number) const {
    const Face& face = border_.faces[number];
    if (border_.condition(face) == Condition::neumann &&
        border_.rules[face.rule].condition->data.constant() == 0.0)
      return 0;
    const double on_ramp =
        sigma(number) * solved_.state.fluxes()[face.loop] * face.length / border_.loops[face.loop].length;
    const double flux = solved_.scale * (ends_[number][1] - ends_[number][0] + on_ramp) + face.known_flux;
    if (!border_.meets_horizon(number)) return flux;
    if (!border_.far || border_.frame.is_channel) {
      if (const double sign = sign_of_lasting_flux(border_, number); sign != 0) return sign * infinity;
    }
    // Of a far field in the open, and of data that never settle, only the solution can tell.
    const double least = std::ranges::min(border_.cells, {}, &Cell::sigma).sigma();
    return std::abs(flux) > lasting_share * least * solved_.scale * solved_.misfit.size ? flux * infinity
                                                                                        : flux;
  }

  const MeshSolution& solved_;
  const Mesh& mesh_;
  const Border& border_;
  const Runs& runs_;
  std::vector<std::array<double, 2>> ends_;
};

}  // namespace

std::vector<double> fluxes_by_face(const MeshSolution& solved, const Runs& runs) {
  return FluxMeter(solved, runs).run();
}

}  // namespace szego
