#include "panels/quantities/singularities.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <span>
#include <tuple>
#include <utility>

#include "panels/border/clearance.hpp"
#include "panels/border/fans.hpp"

namespace szego {
namespace {

// The widest arc round a corner, as a share of the room there. A curved side needs a small one.
constexpr double share_of_room = 1.0 / 4;
constexpr double share_beside_curve = 1.0 / 64;
// A few arcs suffice where u is the corner's modes alone.
constexpr int few_arcs = 3;
constexpr int many_arcs = 12;
// 0 stands for a jump.
constexpr double least_power = 1e-3;
// From this exponent on, extrapolation cannot tell a mode from a uniform field.
constexpr double nearly_linear = 0.9;
// A mode is there if its coefficient is this many times its error.
constexpr double clear_of_error = 10;
// A smooth solution needs no panel this much shorter than its side.
constexpr double deep_grading = 1e-4;
// Grading that gains less than this share of the digits may have followed an earlier mesh's error.
constexpr double share_of_digits = 2.0 / 3;
// Slopes are compared this factor apart. One that keeps the first share has a singular mode if the fan admits
// any, and one that grows by the second has a logarithm.
constexpr double step_between_slopes = 16;
constexpr double lasting_slope = 0.9;
constexpr double growing_slope = 1.1;

/// One mode of one corner, with the points at which the solution tells its coefficient.
struct ModeStudy {
  CornerFinding* finding;
  double exponent;
  /// Whether u is given on the side that leaves, and on the one that arrives.
  bool leaves_given, arrives_given;
  ExtendedPoint vertex;
  Complex direction;
  double radius;
  /// Curved sides and Robin's condition follow each mode with others, whose exponents are greater by 1, 2, ….
  bool has_companions;
  /// Of u on the widest arc.
  double error;
  double coefficient = not_a_number, error_of_coefficient = infinity;
  bool is_settled = false;

  [[nodiscard]] double angle_of(int node) const {
    return finding->corner.angle * (gauss().nodes[node % order] + 1) / 2;
  }
  [[nodiscard]] Complex arm(int node) const {
    return direction * std::polar(std::ldexp(radius, -(node / order)), angle_of(node));
  }
  [[nodiscard]] double mode(double theta) const {
    if (leaves_given || arrives_given)
      return std::sin(exponent * (leaves_given ? theta : finding->corner.angle - theta));
    return std::cos(exponent * theta);
  }
};

/// The coefficient as each pair of halving arcs shows it. Their difference takes off the constant.
std::vector<double> coefficients_on_arcs(const ModeStudy& study, int arcs, std::span<const Complex> points,
                                         std::span<const Value> values) {
  std::vector<double> projections(arcs);
  for (int node = 0; node < arcs * order; ++node) {
    const Complex arm = study.arm(node);
    const Complex rounding = study.vertex.moved(arm) - points[node];
    const Complex rest = values[node].f - values[0].f + values[node].derivative * rounding -
                         study.finding->gradient.derivative * arm;
    projections[node / order] +=
        gauss().weights[node % order] * study.mode(study.angle_of(node)) * rest.real();
  }
  for (int arc = 0; arc + 1 < arcs; ++arc)
    projections[arc] = (projections[arc] - projections[arc + 1]) /
                       std::pow(std::ldexp(study.radius, -arc), study.exponent) /
                       (1 - std::exp2(-study.exponent));
  projections.pop_back();
  return projections;
}

/// The powers of the radius that data and companions add to an estimate of the coefficient, from the least.
std::vector<double> powers_beside(const ModeStudy& study) {
  std::vector<double> powers;
  for (int whole = 1; whole < many_arcs; ++whole) {
    if (whole > 1 || study.exponent < nearly_linear) powers.push_back(whole - study.exponent);
    if (study.has_companions) powers.push_back(whole);
  }
  return powers;
}

/// Richardson's extrapolation. It keeps the entry of its table that agrees best with its neighbour.
void extrapolate(ModeStudy& study, std::vector<double> estimates, double noise) {
  for (const double power : powers_beside(study)) {
    if (estimates.size() < 3) return;
    const double factor = 1 / (std::exp2(power) - 1);
    for (std::size_t arc = 0; arc + 1 < estimates.size(); ++arc)
      estimates[arc] = estimates[arc + 1] + factor * (estimates[arc + 1] - estimates[arc]);
    estimates.pop_back();
    noise *= std::exp2(study.exponent) * (1 + factor);
    for (std::size_t arc = 0; arc + 1 < estimates.size(); ++arc) {
      const double error = 2 * std::abs(estimates[arc + 1] - estimates[arc]) +
                           noise * std::exp2(study.exponent * static_cast<double>(arc));
      if (error < study.error_of_coefficient)
        std::tie(study.coefficient, study.error_of_coefficient) = std::pair(estimates[arc + 1], error);
    }
  }
}

void find_coefficient(ModeStudy& study, int arcs, std::span<const Complex> points,
                      std::span<const Value> values) {
  const std::vector<double> estimates = coefficients_on_arcs(study, arcs, points, values);
  const double noise =
      study.error / std::pow(study.radius, study.exponent) / (1 - std::exp2(-study.exponent));
  const double of_gradient = study.finding->gradient.error * std::pow(study.radius, 1 - study.exponent);
  if (arcs == few_arcs) {
    study.is_settled =
        std::abs(estimates[0] - estimates[1]) <= noise && of_gradient <= clear_of_error * noise;
    study.coefficient = estimates[0];
    study.error_of_coefficient = 3 * noise + of_gradient;
    return;
  }
  study.error_of_coefficient = infinity;
  extrapolate(study, estimates, noise);
  if (study.exponent >= nearly_linear) study.error_of_coefficient += of_gradient;
}

void measure_modes(std::span<ModeStudy> studies, int arcs, const DomainField& field) {
  std::vector<Complex> points;
  for (const ModeStudy& study : studies) {
    for (int node = 0; node < arcs * order && !study.is_settled; ++node)
      points.push_back(study.vertex.moved(study.arm(node)).high);
  }
  const std::vector<Value> values = field.at(points);
  std::size_t first = 0;
  for (ModeStudy& study : studies) {
    if (study.is_settled) continue;
    find_coefficient(study, arcs, std::span(points).subspan(first), std::span(values).subspan(first));
    first += static_cast<std::size_t>(arcs) * order;
  }
}

class CornerExaminer {
 public:
  CornerExaminer(const MeshSolution& solved, const DomainField& field)
      : solved_(solved), field_(field), mesh_(*solved.mesh), border_(*mesh_.border), clearance_(mesh_) {}

  std::vector<CornerFinding> run() {
    std::vector<CornerFinding> findings;
    for (Index panel = 0; panel < mesh_.size(); ++panel) {
      const Span& span = mesh_.spans[panel];
      if (span.near > 0 || span.from_end || !border_.corners[span.face].is_singular() ||
          !leads_fan(border_, span.face))
        continue;
      const Fan fan = fan_of(border_, span.face);
      findings.push_back(has_known_modes(span.face) ? from_the_data(panel) : from_the_growth(fan));
    }
    std::vector<ModeStudy> studies;
    for (CornerFinding& finding : findings) {
      if (has_known_modes(finding.face)) add_modes(finding, studies);
    }
    measure_modes(studies, few_arcs, field_);
    measure_modes(studies, many_arcs, field_);
    for (const ModeStudy& study : studies) judge(study);
    // Exponents that differ by rounding are equal, and then the coefficient decides.
    std::ranges::stable_sort(findings, {}, [](const CornerFinding& finding) {
      return std::tuple(!finding.is_singular, static_cast<float>(finding.corner.exponent),
                        -static_cast<float>(std::fmax(std::abs(finding.corner.coefficient), 0)));
    });
    return findings;
  }

 private:
  /// u at a panel's end, and how far that may be off.
  [[nodiscard]] std::pair<double, double> u_at_end(Index panel, double t) const {
    const Cell& cell = border_.cell_of(mesh_.face(panel));
    return {(field_.cells()[mesh_.cell_of(panel)].on_panel(panel - mesh_.first_panel(cell), t).f + cell.level)
                .real(),
            solved_.scale * solved_.misfit.local[panel]};
  }

  /// Whether a corner is a plain wedge between two walls.
  [[nodiscard]] bool has_known_modes(Index face) const {
    const Corner& corner = border_.corners[face];
    return !corner.is_junction && corner.angle > 0 &&
           border_.cell_of(border_.faces[face]).medium.is_isotropic();
  }

  /// The factor by which the slope of f grows towards one end of a face, on panels that are not the very
  /// last. It is 0 where the mesh is not graded.
  [[nodiscard]] double growth_of_slope(Index face, bool at_end) const {
    std::vector<double> slopes;
    double depth = 0;
    for (Index k = 0; k < mesh_.face_starts[face + 1] - mesh_.face_starts[face] && slopes.size() < 3; ++k) {
      const Index panel = at_end ? mesh_.face_starts[face + 1] - 1 - k : mesh_.face_starts[face] + k;
      const Span& span = mesh_.spans[panel];
      if (span.from_end != at_end || span.near < depth) continue;
      depth = step_between_slopes * (k == 0 ? span.far : span.near);
      const Complex* f = &solved_.state.f()[panel * order];
      slopes.push_back(modulus(interpolate(f, 1) - interpolate(f, -1)) / mesh_.panels[panel].length());
    }
    return slopes.size() < 3 ? 0 : slopes[1] / slopes[2];
  }

  /// Where materials meet, the exponent is the fan's, and the solution shows whether that mode is there.
  [[nodiscard]] CornerFinding from_the_growth(const Fan& fan) const {
    const Face& first = border_.faces[fan.wedges[0]];
    const Face& last = border_.faces[border_.previous(fan.wedges.back())];
    CornerFinding finding{fan.wedges[0],
                          {std::max(first.wall, last.wall), first.edge.start(), 0, 0, not_a_number}};
    double growth = 0;
    bool has_cusp = false;
    for (const Index wedge : fan.wedges) {
      has_cusp = has_cusp || border_.corners[wedge].angle == 0;
      finding.corner.angle += border_.corners[wedge].angle;
      growth =
          std::max({growth, growth_of_slope(wedge, false), growth_of_slope(border_.previous(wedge), true)});
    }
    const bool jumps = border_.corners[fan.wedges[0]].jump != 0;
    finding.corner.exponent =
        jumps ? 0 : least_exponent(border_, fan, first.holds_value(), last.holds_value());
    // In a cusp the slope of f is the least certain, and the true field is bounded.
    finding.is_singular =
        jumps || (finding.corner.exponent < 1 ? growth > lasting_slope : growth > growing_slope && !has_cusp);
    return finding;
  }

  /// For the corner at the start of a panel.
  [[nodiscard]] CornerFinding from_the_data(Index panel) const {
    const Index face = mesh_.spans[panel].face;
    const Index loop = mesh_.loop_of(panel);
    const Corner& corner = border_.corners[face];
    CornerFinding finding{
        face,
        {border_.faces[face].wall, border_.faces[face].edge.start(), corner.angle, infinity, not_a_number}};
    if (corner.jump != 0) {
      finding.corner.exponent = 0;
      if (border_.faces[face].given == Given::real_part) {
        finding.corner.coefficient = corner.jump / corner.angle;
        finding.error_of_coefficient = 1e-12 * std::abs(corner.jump) + epsilon * std::abs(border_.level);
      }
      finding.is_singular = true;
      return finding;
    }
    const auto [after, error_after] = u_at_end(panel, -1);
    const auto [before, error_before] =
        u_at_end((panel > mesh_.loop_starts[loop] ? panel : mesh_.loop_starts[loop + 1]) - 1, 1);
    finding.gradient = corner_gradient(
        border_, face, (before + after) / 2,
        std::abs(after - before) + 4 * (error_before + error_after) + solved_.report.error_estimate);
    finding.is_singular = !std::isnan(finding.gradient.exponent);
    if (finding.is_singular) finding.corner.exponent = std::max(finding.gradient.exponent, least_power);
    return finding;
  }

  /// The distance within which a side's Robin condition acts like Neumann's.
  [[nodiscard]] double robin_length(const Face& face, bool at_end) const {
    if (!face.is_robin) return infinity;
    const ConditionValues values = border_.given(face, at_end, std::array{1e-6});
    return std::abs(values.b[0] / values.a[0]) * border_.cell_of(face).sigma();
  }

  void add_modes(CornerFinding& finding, std::vector<ModeStudy>& studies) const {
    const Face& after = border_.faces[finding.face];
    const Face& before = border_.faces[border_.previous(finding.face)];
    const Corner& corner = border_.corners[finding.face];
    const bool leaves_given = after.given == Given::real_part;
    const bool arrives_given = before.given == Given::real_part;
    const double bound =
        std::min(finding.corner.exponent - least_power, 1 - rounding_of_angle(border_, finding.face));
    for (int number = corner.meets_kutta_condition ? 2 : 1; number <= 2; ++number) {
      const double exponent = pi / corner.angle * (number - (leaves_given == arrives_given ? 0 : 0.5));
      if (exponent >= bound) return;
      const bool is_straight = after.edge.is_line() && before.edge.is_line();
      const double radius =
          std::min((is_straight ? share_of_room : share_beside_curve) * clearance_.at_corner(finding.face),
                   share_beside_curve * std::min(robin_length(before, true), robin_length(after, false)));
      const double error = (solved_.misfit.defect + solved_.misfit.noise + epsilon) * solved_.scale *
                           solved_.misfit.size *
                           std::pow(std::max(1.0, corner.length / radius), std::min(corner.exponent, 1.0));
      studies.push_back({&finding, exponent, leaves_given, arrives_given, after.edge.vertex(false),
                         after.edge.direction(false), radius,
                         !is_straight || before.is_robin || after.is_robin, error});
    }
  }

  /// A corner's modes come in order, and the first that is there counts.
  void judge(const ModeStudy& study) const {
    CornerFinding& finding = *study.finding;
    const bool is_clear = std::abs(study.coefficient) > clear_of_error * study.error_of_coefficient;
    const bool is_out_of_reach = !is_clear && is_too_stiff(study);
    const bool is_first = finding.corner.exponent == infinity;
    if (!is_first && !(is_clear && (!finding.is_singular || study.exponent < finding.corner.exponent)))
      return;
    finding.corner.exponent = study.exponent;
    finding.corner.coefficient = is_out_of_reach ? not_a_number : study.coefficient;
    finding.error_of_coefficient = study.error_of_coefficient;
    finding.is_singular = is_clear || is_out_of_reach;
  }

  /// A stiff Robin condition shows its modes only too near the corner to measure. They are there unless the
  /// solution is smooth.
  [[nodiscard]] bool is_too_stiff(const ModeStudy& study) const {
    const Index face = study.finding->face;
    if (!border_.faces[face].is_stiff && !border_.faces[border_.previous(face)].is_stiff) return false;
    const Span& first = *std::ranges::lower_bound(mesh_.spans, face, {}, &Span::face);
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
