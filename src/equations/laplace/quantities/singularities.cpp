#include "equations/laplace/quantities/singularities.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <iterator>
#include <span>
#include <tuple>
#include <utility>

#include "base/parallel/lookup.hpp"
#include "equations/laplace/quantities/corner_gradient.hpp"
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

/// What the panel at one end of a face shows.
struct FaceEnd {
  ValueAtVertex u;
  /// The share of the face that it takes.
  double share;
  bool is_rough;
};

/// Of mirrored corners, the solver's noise must not choose the one that is reported.
void put_first_of_equals_first(std::vector<CornerFinding>& findings) {
  const CornerFinding& strongest = findings[0];
  const auto end = std::ranges::find_if_not(findings, [&](const CornerFinding& finding) {
    return finding.is_singular &&
           std::abs(finding.corner.exponent - strongest.corner.exponent) < rounding_of_exponent &&
           std::abs(strongest.corner.coefficient) - std::abs(finding.corner.coefficient) <=
               strongest.error_of_coefficient + finding.error_of_coefficient;
  });
  const auto first = std::ranges::min_element(findings.begin(), end, {}, &CornerFinding::face);
  if (first != end) std::rotate(findings.begin(), first, first + 1);
}

/// A rank examines the corners whose fans start on its own panels.
class CornerExaminer {
 public:
  CornerExaminer(const MeshSolution& solved, const SpreadField& field)
      : solved_(solved), field_(field), mesh_(solved.mesh()), border_(solved.border()), clearance_(border_) {}

  std::vector<CornerFinding> run() {
    std::vector<CornerFinding> findings;
    std::vector<ModeStudy> studies;
    std::vector<std::size_t> owners;
    const Comm& comm = solved_.comm();
    std::vector<Index> faces;
    for (const Span& span : mesh_.spans) {
      if (span.touches(false) && border_.corners[span.face].is_singular() && leads_fan(border_, span.face))
        faces.push_back(span.face);
    }
    fetch_ends(faces);
    comm.agree([&] {
      for (const Index face : faces) {
        const Fan fan = fan_of(border_, face);
        const auto [finding, gradient] = from_the_data(fan);
        std::ranges::move(modes_of(fan, finding, gradient), std::back_inserter(studies));
        owners.resize(studies.size(), findings.size());
        findings.push_back(finding);
      }
    });
    measure_modes(border_, field_, studies);
    for (std::size_t j = 0; j < studies.size(); ++j) judge(studies[j], findings[owners[j]]);
    findings = comm.joined(findings);
    // Exponents that differ by rounding are equal, and then the coefficient decides.
    std::ranges::sort(findings, {}, [](const CornerFinding& finding) {
      return std::tuple(!finding.is_singular, static_cast<float>(finding.corner.exponent),
                        -static_cast<float>(std::fmax(std::abs(finding.corner.coefficient), 0)),
                        finding.face);
    });
    if (!findings.empty()) put_first_of_equals_first(findings);
    return findings;
  }

 private:
  /// Whether a corner is a plain wedge between two walls, whose modes have a coefficient to report.
  [[nodiscard]] bool is_plain_wedge(Index face) const {
    const Corner& corner = border_.corners[face];
    return !corner.is_junction && corner.angle > 0 &&
           border_.cell_of(border_.faces[face]).medium.is_isotropic();
  }

  static Index key_of(Index face, bool at_end) { return 2 * face + (at_end ? 1 : 0); }

  /// Those round the vertices at the starts of some faces. Only a Robin condition or a contact resistance
  /// needs them.
  void fetch_ends(std::span<const Index> faces) {
    if (std::ranges::none_of(border_.faces, [&](const Face& face) { return depends_on_u(face); })) return;
    std::vector<Index> wanted;
    for (const Index face : faces) {
      for (const Index wedge : fan_of(border_, face, true).wedges)
        wanted.insert(wanted.end(), {key_of(wedge, false), key_of(border_.previous(wedge), true)});
    }
    std::vector<Keyed<FaceEnd>> own;
    solved_.comm().agree([&] {
      for (Index panel = 0; panel < mesh_.size(); ++panel) {
        const Span& span = mesh_.spans[panel];
        for (const bool at_end : {false, true}) {
          if (!span.touches(at_end)) continue;
          const Complex f =
              field_.on_panel(panel, at_end ? 1 : -1).f + border_.known_parts[mesh_.cell_of(panel)].level;
          own.push_back({key_of(span.face, at_end),
                         {{f.real(), solved_.scale * solved_.misfit.local[panel]},
                          span.far,
                          is_rough_at(panel, at_end)}});
        }
      }
    });
    ends_ = items_with_keys(solved_.comm(), distinct(std::move(wanted)), own);
  }

  [[nodiscard]] bool depends_on_u(const Face& face) const {
    return border_.on(face).is_robin || face.resistance > 0;
  }

  [[nodiscard]] const FaceEnd& end_of(Index face, bool at_end) const {
    const auto found = std::ranges::lower_bound(ends_, key_of(face, at_end), {}, &Keyed<FaceEnd>::key);
    if (found == ends_.end() || found->key != key_of(face, at_end))
      throw Error("a corner's fan is not whole");
    return found->item;
  }

  /// At the vertex, in the fan of a wedge.
  [[nodiscard]] ValueAtVertex u_in_fan(Index wedge) const {
    const Fan fan = fan_of(border_, wedge);
    const ValueAtVertex first = end_of(fan.wedges[0], false).u;
    const ValueAtVertex last = end_of(border_.previous(fan.wedges.back()), true).u;
    return {
        (first.value + last.value) / 2,
        std::abs(first.value - last.value) + 4 * (first.error + last.error) + solved_.report.error_estimate};
  }

  /// For one end of a fan.
  [[nodiscard]] ValueAtVertex needed_by(Index number, bool at_end) const {
    const Face& face = border_.faces[number];
    if (!depends_on_u(face)) return {};
    const ValueAtVertex own = u_in_fan(at_end ? border_.next(number) : number);
    if (!face.is_interface()) return own;
    const ValueAtVertex beyond = u_in_fan(at_end ? face.twin : border_.next(face.twin));
    return {beyond.value - own.value, beyond.error + own.error};
  }

  /// All but the fan's own modes.
  [[nodiscard]] std::pair<CornerFinding, CornerGradient> from_the_data(const Fan& fan) const {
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
      return {finding, {}};
    }
    CornerGradient gradient = corner_gradient(border_, fan, needed_by(face, false), needed_by(last, true));
    finding.is_singular = !std::isnan(gradient.exponent);
    if (finding.is_singular) finding.corner.exponent = std::max(gradient.exponent, least_power);
    if (gradient.is_unique) finding.field = modulus(std::ranges::max(gradient.gradients, {}, modulus));
    finding.error_of_field = gradient.error;
    return {finding, std::move(gradient)};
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
  [[nodiscard]] std::vector<ModeStudy> modes_of(const Fan& fan, const CornerFinding& finding,
                                                const CornerGradient& gradient) const {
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
      study.gradients = gradient.gradients;
      study.error_of_gradients = gradient.error;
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
  [[nodiscard]] bool is_rough_at(Index panel, bool at_end) const {
    const PanelMisfit& misfit = solved_.misfit;

    const std::span<const Complex> f = solved_.state.f().subspan(panel * order, order);
    const double of_layer =
        modulus(f.back() - f.front()) *
        std::min(1.0, robin_length(mesh_.face(panel), at_end) / mesh_.panels[panel].length());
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
        (end_of(face, false).is_rough || end_of(border_.previous(face), true).is_rough))
      return true;
    const double share = end_of(face, false).share;
    return share < deep_grading && std::pow(share, border_.corners[face].power) <
                                       std::pow(solved_.misfit.defect + epsilon, share_of_digits);
  }

  const MeshSolution& solved_;
  const SpreadField& field_;
  const Mesh& mesh_;
  const Border& border_;
  Clearance clearance_;
  /// In the order of their keys.
  std::vector<Keyed<FaceEnd>> ends_;
};

}  // namespace

std::vector<CornerFinding> examine_corners(const MeshSolution& solved, const SpreadField& field) {
  return CornerExaminer(solved, field).run();
}

}  // namespace szego
