// The flux through a face is the rise of the conjugate function along it,
//
//     ∫ σ∂u/∂n ds = σ·(V at its end − V at its start) + the flux of the known part.

#include "equations/laplace/solution/fluxes.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "equations/laplace/conditions/flux_tail.hpp"
#include "equations/laplace/conditions/singular_corners.hpp"

namespace szego {
namespace {

// A face at the horizon that passes this share of σu has a flux that does not die out.
constexpr double lasting_share = 1e-3;

class FluxMeter {
 public:
  explicit FluxMeter(const MeshSolution& solved)
      : solved_(solved),
        mesh_(solved.mesh()),
        border_(solved.border()),
        dofs_(solved.dofs()),
        ends_(border_.faces.size()) {}

  std::vector<double> run() {
    std::vector<Index> faces;
    for (const Loop& loop : border_.loops) {
      if (!is_divided(loop)) continue;
      for (const Face& face : border_.faces_of(loop)) {
        if (!face.joins()) faces.push_back(face.number);
      }
    }
    // By place: σW at both ends, and Kirchhoff's sum at the start.
    std::vector<std::array<double, 3>> readings(faces.size());
    for (std::size_t k = 0; k < faces.size(); ++k) {
      if (border_.faces[faces[k]].wall >= 0)
        readings[k] = {measured(faces[k], false), measured(faces[k], true)};
      readings[k][2] =
          kirchhoff_sum(border_, mesh_, dofs_, solved_.state, fan_of(border_, faces[k])).left(solved_.state);
    }
    solved_.comm().sum_items(readings);
    for (std::size_t k = 0; k < faces.size(); ++k) ends_[faces[k]] = {readings[k][0], readings[k][1]};
    for (std::size_t k = 0; k < faces.size(); ++k) balance(fan_of(border_, faces[k]), readings[k][2]);
    std::vector<double> fluxes(border_.faces.size());
    for (const Index face : faces) {
      if (border_.faces[face].wall >= 0) fluxes[face] = flux_of(face);
    }
    return fluxes;
  }

 private:
  [[nodiscard]] double sigma(Index face) const { return border_.cell_of(border_.faces[face]).sigma(); }

  [[nodiscard]] bool is_divided(const Loop& loop) const {
    return loop.wall < 0 || std::ranges::any_of(border_.faces_of(loop), [&](const Face& face) {
             return border_.rule_of(face).named_part >= 0;
           });
  }

  /// σW at one end of a face, or 0 if another rank answers for it.
  [[nodiscard]] double measured(Index face, bool at_end) const {
    const BoundaryState& state = solved_.state;
    if (border_.conditions[face].given == Given::flux) {
      const Index slot = slot_at(mesh_, dofs_, state, face, at_end);
      return slot < 0 ? 0 : sigma(face) * state[slot];
    }
    const Index panel = mesh_.panel_at(face, at_end);
    if (panel < 0) return 0;
    const double t = at_end ? 1 : -1;
    const auto [ramp, slope] = solved_.part->ramps[panel];
    return sigma(face) * (interpolate(&state.f()[panel * order], t).imag() -
                          state.fluxes()[mesh_.loop_of(panel)] * (ramp + slope * t));
  }

  /// Kirchhoff's law gives V on a wall that holds u far better than the nodes beside a corner do.
  void balance(const Fan& fan, double rest) {
    const Index first = fan.wedges[0];
    const Index last = border_.previous(fan.wedges.back());
    const bool holds_first = border_.holds_value(border_.faces[first]);
    const bool holds_last = border_.holds_value(border_.faces[last]);
    if (!holds_first && !holds_last) return;

    const double jump = border_.vertices[first].jump;
    if (holds_first && holds_last && jump != 0 &&
        have_separate_fluxes(border_, border_.faces[first], border_.faces[last])) {
      ends_[first][0] = ends_[last][1] = jump * infinity;
    } else if (holds_last && (!holds_first || sigma(first) < sigma(last))) {
      ends_[last][1] = (holds_first ? ends_[first][0] : 0) + rest;
    } else {
      ends_[first][0] = (holds_last ? ends_[last][1] : 0) - rest;
    }
  }

  [[nodiscard]] double flux_of(Index number) const {
    const Face& face = border_.faces[number];
    if (border_.is_insulated(face)) return 0;
    const double on_ramp =
        sigma(number) * solved_.state.fluxes()[face.loop] * face.length / border_.loops[face.loop].length;
    const double flux = solved_.scale * (ends_[number][1] - ends_[number][0] + on_ramp) +
                        border_.known_fluxes[face.number].value;
    if (!border_.meets_horizon(number)) return flux;
    if (!border_.far || border_.frame.is_channel) {
      const double sign = tail_of(border_, number).lasting_sign;
      return sign != 0 ? sign * infinity : flux;
    }
    // Of a far field in the open, only the solution can tell.
    const double least = border_.least_sigma();
    return std::abs(flux) > lasting_share * least * solved_.scale * solved_.misfit.size ? flux * infinity
                                                                                        : flux;
  }

  const MeshSolution& solved_;
  const Mesh& mesh_;
  const Border& border_;
  const DofMap& dofs_;
  std::vector<std::array<double, 2>> ends_;
};

}  // namespace

std::vector<double> fluxes_by_face(const MeshSolution& solved) { return FluxMeter(solved).run(); }

}  // namespace szego
