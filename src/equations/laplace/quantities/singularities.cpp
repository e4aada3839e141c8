#include "equations/laplace/quantities/singularities.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <iterator>
#include <span>
#include <tuple>
#include <utility>

#include "equations/laplace/quantities/corner_modes.hpp"
#include "mesh/clearance.hpp"
#include "mesh/fans.hpp"

namespace szego {
namespace {

// The widest arc round a corner, as a share of the room there. A curved side needs a small one.
constexpr double share_of_room = 1.0 / 4;
constexpr double share_beside_curve = 1.0 / 64;
// 0 stands for a jump.
constexpr double least_power = 1e-3;
// A smooth solution needs no panel this much shorter than its side.
constexpr double deep_grading = 1e-4;
// The least misfit that a layer leaves, in the change of f across it.
constexpr double least_share_of_layer = 1e-3;
// Grading that gains less than this share of the digits may have followed an earlier mesh's error.
constexpr double share_of_digits = 2.0 / 3;

class CornerExaminer {
 public:
  CornerExaminer(const MeshSolution& solved, const DomainField& field)
      : solved_(solved), field_(field), mesh_(*solved.mesh), border_(solved.border()), clearance_(border_) {}

  std::vector<CornerFinding> run() {
    std::vector<CornerFinding> findings;
    std::vector<ModeStudy> studies;
    std::vector<std::size_t> owners;
    for (Index face = 0; face < std::ssize(border_.faces); ++face) {
      if (!border_.corners[face].is_singular() || !leads_fan(border_, face)) continue;
      const Fan fan = fan_of(border_, face);
      std::ranges::move(modes_of(fan, findings.emplace_back(from_the_data(fan))),
                        std::back_inserter(studies));
      owners.resize(studies.size(), findings.size() - 1);
    }
    measure_modes(border_, field_, studies);
    for (std::size_t j = 0; j < studies.size(); ++j) judge(studies[j], findings[owners[j]]);
    // Exponents that differ by rounding are equal, and then the coefficient decides.
    std::ranges::stable_sort(findings, {}, [](const CornerFinding& finding) {
      return std::tuple(!finding.is_singular, static_cast<float>(finding.corner.exponent),
                        -static_cast<float>(std::fmax(std::abs(finding.corner.coefficient), 0)));
    });
    return findings;
  }

 private:
  /// Whether a corner is a plain wedge between two walls, whose modes have a coefficient to report.
  [[nodiscard]] bool is_plain_wedge(Index face) const {
    const Corner& corner = border_.corners[face];
    return !corner.is_junction && corner.angle > 0 &&
           border_.cell_of(border_.faces[face]).medium.is_isotropic();
  }

  [[nodiscard]] Index panel_at(Index face, bool at_end) const {
    return at_end ? mesh_.face_starts[face + 1] - 1 : mesh_.face_starts[face];
  }

  [[nodiscard]] ValueAtVertex u_at_end(Index face, bool at_end) const {
    const Index panel = panel_at(face, at_end);
    const Cell& cell = border_.cell_of(border_.faces[face]);
    const Value value =
        field_.cells()[mesh_.cell_of(panel)].on_panel(panel - mesh_.first_panel(cell), at_end ? 1 : -1);
    return {(value.f + border_.known(cell).level).real(), solved_.scale * solved_.misfit.local[panel]};
  }

  /// At the vertex, in the fan of a wedge.
  [[nodiscard]] ValueAtVertex u_in_fan(Index wedge) const {
    const Fan fan = fan_of(border_, wedge);
    const ValueAtVertex first = u_at_end(fan.wedges[0], false);
    const ValueAtVertex last = u_at_end(border_.previous(fan.wedges.back()), true);
    return {
        (first.value + last.value) / 2,
        std::abs(first.value - last.value) + 4 * (first.error + last.error) + solved_.report.error_estimate};
  }

  /// For one end of a fan.
  [[nodiscard]] ValueAtVertex needed_by(Index number, bool at_end) const {
    const Face& face = border_.faces[number];
    if (!border_.on(face).is_robin && face.resistance == 0) return {};
    const ValueAtVertex own = u_in_fan(at_end ? border_.next(number) : number);
    if (!face.is_interface()) return own;
    const ValueAtVertex beyond = u_in_fan(at_end ? face.twin : border_.next(face.twin));
    return {beyond.value - own.value, beyond.error + own.error};
  }

  /// All but the fan's own modes.
  [[nodiscard]] CornerFinding from_the_data(const Fan& fan) const {
    const Index face = fan.wedges[0];
    const Index last = border_.previous(fan.wedges.back());
    const Corner& corner = border_.corners[face];
    CornerFinding finding{face,
                          {std::max(border_.faces[face].wall, border_.faces[last].wall),
                           border_.faces[face].edge.start(), 0, infinity, not_a_number}};
    for (const Index wedge : fan.wedges) finding.corner.angle += border_.corners[wedge].angle;
    if (border_.vertices[face].jump != 0) {
      finding.corner.exponent = 0;
      if (is_plain_wedge(face) && border_.conditions[face].given == Given::real_part) {
        finding.corner.coefficient = border_.vertices[face].jump / corner.angle;
        finding.error_of_coefficient =
            1e-12 * std::abs(border_.vertices[face].jump) + epsilon * std::abs(border_.level);
      }
      finding.is_singular = true;
      return finding;
    }
    finding.gradient = corner_gradient(border_, fan, needed_by(face, false), needed_by(last, true));
    finding.is_singular = !std::isnan(finding.gradient.exponent);
    if (finding.is_singular) finding.corner.exponent = std::max(finding.gradient.exponent, least_power);
    return finding;
  }

  /// The distance within which a side's Robin condition or contact resistance acts like an insulator.
  [[nodiscard]] double robin_length(const Face& face, bool at_end) const {
    if (face.resistance > 0)
      return face.resistance *
             std::min(border_.cell_of(face).sigma(), border_.cell_of(border_.faces[face.twin]).sigma());
    if (!border_.on(face).is_robin) return infinity;
    const ConditionValues values = border_.given(face, at_end, std::array{1e-6});
    return std::abs(values.b[0] / values.a[0]) * border_.cell_of(face).sigma();
  }

  /// Those that are stronger than what the data make.
  [[nodiscard]] std::vector<ModeStudy> modes_of(const Fan& fan, const CornerFinding& finding) const {
    if (finding.corner.exponent == 0) return {};
    const Corner& corner = border_.corners[finding.face];
    double rounding = 0;
    for (const Index wedge : fan.wedges) rounding += rounding_of_angle(border_, wedge);
    const double bound = std::min(finding.corner.exponent - least_power, 1 - rounding);
    std::vector<ModeStudy> studies =
        is_plain_wedge(finding.face)
            ? modes_of_wedge(border_, finding.face,
                             border_.vertices[finding.face].meets_kutta_condition ? 2 : 1, bound)
            : modes_of_fan(border_, fan, bound);
    if (studies.empty()) return studies;

    double room = infinity;
    double shortest_robin = infinity;
    bool is_straight = true;
    for (const Index wedge : fan.wedges) {
      const Face& after = border_.faces[wedge];
      const Face& before = border_.faces[border_.previous(wedge)];
      // A wedge's arc is a circle in its medium's plane.
      room = std::min(
          room, clearance_.at_corner(wedge) / std::pow(border_.cell_of(after).medium.largest_stretch(), 2));
      shortest_robin = std::min({shortest_robin, robin_length(before, true), robin_length(after, false)});
      is_straight = is_straight && after.edge.is_line() && before.edge.is_line();
    }
    const double radius = std::min((is_straight ? share_of_room : share_beside_curve) * room,
                                   share_beside_curve * shortest_robin);
    // Far from the origin, rounding has changed the shape.
    const double of_place = border_.loops[border_.faces[finding.face].loop].is_exact
                                ? 0
                                : epsilon * modulus(finding.corner.z) / border_.extent;
    const double error = (solved_.misfit.defect + solved_.misfit.noise + epsilon + of_place) * solved_.scale *
                         solved_.misfit.size *
                         std::pow(std::max(1.0, corner.length / radius), std::min(corner.exponent, 1.0));
    for (ModeStudy& study : studies) {
      study.wedges = fan.wedges;
      study.gradients = finding.gradient.gradients;
      study.error_of_gradients = finding.gradient.error;
      study.radius = radius;
      study.error = error;
      study.has_companions = !is_straight || shortest_robin < infinity;
    }
    return studies;
  }

  /// A corner's modes come in order, and the first that is there counts.
  void judge(const ModeStudy& study, CornerFinding& finding) const {
    const bool is_clear = std::abs(study.coefficient) > clear_of_error * study.error_of_coefficient;
    const bool is_out_of_reach = !is_clear && is_too_stiff(study);
    const bool is_first = finding.corner.exponent == infinity;
    if (!is_first && !(is_clear && (!finding.is_singular || study.exponent < finding.corner.exponent)))
      return;
    finding.corner.exponent = study.exponent;
    finding.corner.coefficient =
        is_out_of_reach || !is_plain_wedge(finding.face) ? not_a_number : study.coefficient;
    finding.error_of_coefficient = study.error_of_coefficient;
    finding.is_singular = is_clear || is_out_of_reach;
  }

  /// Whether the last panel on a stiff side has the misfit of a layer that it does not resolve: about the
  /// change of f over the layer's length, with coefficients that hardly fall.
  [[nodiscard]] bool is_rough_at(Index face, bool at_end) const {
    const PanelMisfit& misfit = solved_.misfit;
    const Index panel = panel_at(face, at_end);
    const std::span<const Complex> f = solved_.state.f().subspan(panel * order, order);
    const double of_layer =
        modulus(f.back() - f.front()) *
        std::min(1.0, robin_length(border_.faces[face], at_end) / mesh_.panels[panel].length());
    const double elsewhere = (misfit.defect + misfit.noise + epsilon * misfit.largest_f) * misfit.size;
    return misfit.resolution[panel].looks_singular() &&
           misfit.local[panel] > std::max(clear_of_error * elsewhere, least_share_of_layer * of_layer);
  }

  /// A stiff Robin condition or a small contact resistance shows its modes only too near the corner to
  /// measure. They are there unless the solution is smooth.
  [[nodiscard]] bool is_too_stiff(const ModeStudy& study) const {
    const auto is_stiff = [&](Index number) {
      const Face& face = border_.faces[number];
      return border_.on(face).is_stiff || (face.is_interface() && border_.conditions[face.twin].is_stiff);
    };
    const Index face = study.wedges[0];
    if (!is_stiff(face) && !is_stiff(border_.previous(study.wedges.back()))) return false;
    // A looser solver leaves a like misfit at any corner.
    if (solved_.misfit.defect <= decisive_defect &&
        (is_rough_at(face, false) || is_rough_at(border_.previous(face), true)))
      return true;
    const Span& first = mesh_.spans[mesh_.face_starts[face]];
    return first.far < deep_grading && std::pow(first.far, border_.corners[face].power) <
                                           std::pow(solved_.misfit.defect + epsilon, share_of_digits);
  }

  const MeshSolution& solved_;
  const DomainField& field_;
  const Mesh& mesh_;
  const Border& border_;
  Clearance clearance_;
};

}  // namespace

std::vector<CornerFinding> examine_corners(const MeshSolution& solved, const DomainField& field) {
  return CornerExaminer(solved, field).run();
}

}  // namespace szego
