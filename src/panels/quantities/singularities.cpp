#include "panels/quantities/singularities.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <span>
#include <tuple>
#include <utility>

#include "panels/border/clearance.hpp"

namespace szego {
namespace {

// The widest arc round a corner, as a share of the room there. A curved side needs a small one.
constexpr double share_of_room = 1.0 / 4;
constexpr double share_beside_curve = 1.0 / 64;
// A few arcs suffice where u is the corner's modes alone.
constexpr int few_arcs = 3;
constexpr int many_arcs = 12;
// 0 stands for a jump.
constexpr double least_exponent = 1e-3;
// From this exponent on, extrapolation cannot tell a mode from a uniform field.
constexpr double nearly_linear = 0.9;
// A mode is there if its coefficient is this many times its error.
constexpr double clear_of_error = 10;
// A smooth solution needs no panel this much shorter than its side.
constexpr double deep_grading = 1e-4;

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

void measure_modes(std::span<ModeStudy> studies, int arcs, const PanelField& field) {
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
  CornerExaminer(const MeshSolution& solved, const PanelField& field)
      : solved_(solved), field_(field), mesh_(*solved.mesh), border_(*mesh_.border), clearance_(mesh_) {}

  std::vector<CornerFinding> run() {
    std::vector<CornerFinding> findings;
    for (Index panel = 0; panel < mesh_.size(); ++panel) {
      const Span& span = mesh_.spans[panel];
      if (span.near == 0 && !span.from_end && border_.corners[span.face].is_singular())
        findings.push_back(from_the_data(panel));
    }
    std::vector<ModeStudy> studies;
    for (CornerFinding& finding : findings) add_modes(finding, studies);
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
    const BoundaryRepresentation& boundary = field_.boundary();
    const Complex f = interpolate(&boundary.values[panel * order], t) + boundary.shifts[panel];
    return {(f + field_.far_on(panel, t).f + border_.level).real(),
            solved_.scale * solved_.misfit.local[panel]};
  }

  /// For the corner at the start of a panel.
  [[nodiscard]] CornerFinding from_the_data(Index panel) const {
    const Index face = mesh_.spans[panel].face;
    const Index loop = mesh_.loop_of(panel);
    const Corner& corner = border_.corners[face];
    CornerFinding finding{
        face,
        {border_.loops[loop].wall, border_.faces[face].edge.start(), corner.angle, infinity, not_a_number}};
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
    if (finding.is_singular) finding.corner.exponent = std::max(finding.gradient.exponent, least_exponent);
    return finding;
  }

  /// The distance within which a side's Robin condition acts like Neumann's.
  [[nodiscard]] double robin_length(const Face& face, bool at_end) const {
    if (!face.is_robin) return infinity;
    const ConditionValues values = border_.given(face, at_end, std::array{1e-6});
    return std::abs(values.b[0] / values.a[0]);
  }

  void add_modes(CornerFinding& finding, std::vector<ModeStudy>& studies) const {
    const Face& after = border_.faces[finding.face];
    const Face& before = border_.faces[border_.previous(finding.face)];
    const Corner& corner = border_.corners[finding.face];
    const bool leaves_given = after.given == Given::real_part;
    const bool arrives_given = before.given == Given::real_part;
    const double bound =
        std::min(finding.corner.exponent - least_exponent, 1 - rounding_of_angle(border_, finding.face));
    for (const int number : {1, 2}) {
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
    return first.far < deep_grading;
  }

  const MeshSolution& solved_;
  const PanelField& field_;
  const Mesh& mesh_;
  const Border& border_;
  Clearance clearance_;
};

}  // namespace

std::vector<CornerFinding> examine_corners(const MeshSolution& solved, const PanelField& field) {
  return CornerExaminer(solved, field).run();
}

}  // namespace szego
