// The force F = Fx + iFy of the Maxwell stress on a wall. Where u = Re f with a holomorphic f, it is
// Blasius's integral round the wall,
//
//     F = conj(i·σ ∮ f′² dz)/2.
//
// Beside a source, an anisotropic medium or another outline, the stress itself is integrated along the wall.

#include "equations/laplace/quantities/forces.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

#include "equations/laplace/conditions/far_survey.hpp"
#include "mesh/fans.hpp"

namespace szego {
namespace {

// At this exponent the stress grows like 1/ρ.
constexpr double divergent_exponent = 0.5 + 1e-9;
// A wall whose last faces take this share of the force has a stress that does not die out.
constexpr double lasting_force = 1e-2;
// A power panel is integrated in parts that shrink by this factor, down to this share of its parameter.
constexpr double step_of_pieces = 8;
constexpr double least_root = 0.02;

/// Whether a cell's solution is one holomorphic function.
bool admits_blasius(const Border& border, const Cell& cell) {
  return cell.medium.is_isotropic() && !border.known(cell).particular.has_source();
}

/// The part of Blasius's σ∮ f′² dz that involves the far field. The contour leaves a wall where that is
/// singular.
void add_far_terms(const RimField& rim, Index number, std::span<Complex> integrals) {
  const Mesh& mesh = rim.mesh();
  const Border& border = rim.border();
  const Cell& cell = border.cells[number];
  const PanelField& field = rim.field().cells()[number].f;
  for (Index panel = mesh.first_panel(cell); panel < mesh.end_panel(cell); ++panel) {
    const Index wall = border.loops[mesh.loop_of(panel)].wall;
    if (wall < 0 || is_bypassed(border, mesh.spans[panel])) continue;
    for (int j = 0; j < order; ++j) {
      const Complex far = field.far_on(rim.in_cell(panel), gauss().nodes[j]).derivative;
      integrals[wall] += cell.sigma() * gauss().weights[j] * far *
                         (2.0 * rim.slopes(panel)[j] + far * mesh.panels[panel].velocity[j]);
    }
  }
  for (const Face& face : border.faces_of(cell)) {
    const std::vector<ArcNode> nodes = detour_nodes(border, face.number);
    std::vector<Complex> points(nodes.size());
    std::ranges::transform(nodes, points.begin(), [](const ArcNode& node) { return node.z.high; });
    const std::vector<Value> values = field.at(points);
    for (std::size_t j = 0; j < nodes.size() && border.loops[face.loop].wall >= 0; ++j) {
      const Complex far = border.far.on_wall(nodes[j].z, 1).derivative;
      const Complex rest = values[j].derivative - border.far.at(points[j]).derivative;
      integrals[face.wall] += cell.sigma() * far * (2.0 * rest + far) * nodes[j].dz;
    }
  }
}

/// The same for a uniform field s, of which only 2s·∮ df is left.
void add_uniform_terms(const RimField& rim, Index number, std::span<Complex> integrals) {
  const Border& border = rim.border();
  const Cell& cell = border.cells[number];
  for (Index loop = cell.first_loop; loop < cell.end_loop; ++loop) {
    const double flux = rim.field().cells()[number].f.boundary().loops[loop - cell.first_loop].flux;
    if (const Index wall = border.loops[loop].wall; wall >= 0)
      integrals[wall] += 2 * cell.sigma() * std::conj(border.known(cell).particular.slope) * Complex(0, flux);
  }
}

/// Integrates the stress along a face, where no contour can leave it.
class StressIntegral {
 public:
  StressIntegral(const RimField& rim, const ErrorBudget& budget, std::span<const CornerFinding> corners)
      : rim_(rim),
        mesh_(rim.mesh()),
        errors_(budget.of_fields()),
        exponents_(mesh_.layout->faces.size(), infinity) {
    for (const CornerFinding& finding : corners) {
      for (const Index wedge : fan_of(*mesh_.layout, finding.face).wedges)
        exponents_[wedge] = finding.is_singular ? finding.corner.exponent : infinity;
    }
  }

  /// Over the half of a face at one end.
  [[nodiscard]] std::pair<Complex, double> of_half(Index face, bool at_end) const {
    const double exponent = exponents_[at_end ? mesh_.layout->next(face) : face];
    if (exponent < divergent_exponent) return {not_a_number, not_a_number};
    std::vector<Complex> estimates;
    Complex sum = 0;
    double error = 0;
    const Index count = mesh_.face_starts[face + 1] - mesh_.face_starts[face];
    for (Index k = 0; k < count; ++k) {
      const Index panel = at_end ? mesh_.face_starts[face] + k : mesh_.face_starts[face + 1] - 1 - k;
      const Span& span = mesh_.spans[panel];
      if (span.from_end != at_end) continue;
      for (const Span& piece : pieces_of(span)) {
        const auto [part, size] = span.power > 1 ? on_piece(panel, piece) : on_panel(panel);
        sum += part;
        if (exponent >= 1 || !is_beside_corner(*mesh_.layout, piece)) error += 2 * size * errors_[panel];
        // The last panels are rough, so the power law stands in for what lies beyond each.
        const double rest = std::pow(piece.near / piece.far, 2 * exponent - 1);
        if (exponent < 1) estimates.push_back(sum + part * rest / (1 - rest));
      }
    }
    if (estimates.empty()) return {sum, error};
    std::pair best(sum, modulus(sum - (estimates.size() > 1 ? estimates.end()[-2] : 0)) / (2 * exponent - 1));
    for (std::size_t k = 2; k + 1 < estimates.size(); ++k) {
      const double change =
          modulus(estimates[k] - estimates[k - 1]) + modulus(estimates[k - 1] - estimates[k - 2]);
      if (k == 2 || 3 * change < best.second) best = {estimates[k - 1], 3 * change};
    }
    return {best.first, best.second + error};
  }

 private:
  /// The panel itself, or a power panel as graded parts, from the furthest.
  static std::vector<Span> pieces_of(Span span) {
    std::vector<Span> pieces;
    for (const double last = span.far * std::pow(least_root, span.power); span.power > 1 && span.far > last;
         span.far /= step_of_pieces)
      pieces.push_back({span.face, span.from_end, span.far / step_of_pieces, span.far});
    pieces.push_back(span);
    return pieces;
  }

  /// Adds a point's share of the force, and of ∫ |σ∇u| ds. `step` is its weight times its velocity.
  void add_stress(Index panel, Complex step, Complex gradient, std::pair<Complex, double>& sum) const {
    const Medium& medium = rim_.cell(panel).medium;
    const Complex outward = -times_i(medium.from_plane(step));
    const Complex current = medium.current(gradient);
    sum.first += dot(current, gradient) / 2 * outward - dot(current, outward) * gradient;
    sum.second += modulus(current) * modulus(outward);
  }

  [[nodiscard]] std::pair<Complex, double> on_panel(Index panel) const {
    std::pair<Complex, double> sum;
    for (int j = 0; j < order; ++j)
      add_stress(panel, gauss().weights[j] * mesh_.panels[panel].velocity[j], rim_.gradient_at_node(panel, j),
                 sum);
    return sum;
  }

  [[nodiscard]] std::pair<Complex, double> on_piece(Index panel, const Span& piece) const {
    const Span& span = mesh_.spans[panel];
    const double first = span.t_at(span.from_end, piece.depth(-1));
    const double half = (span.t_at(span.from_end, piece.depth(1)) - first) / 2;
    const PanelMap& map = rim_.cell(panel).f.map(rim_.in_cell(panel));
    std::pair<Complex, double> sum;
    for (int j = 0; j < order; ++j) {
      const double t = first + half * (1 + gauss().nodes[j]);
      add_stress(panel, half * gauss().weights[j] * map.velocity(t), rim_.gradient(panel, t), sum);
    }
    return sum;
  }

  const RimField& rim_;
  const Mesh& mesh_;
  std::vector<double> errors_;
  /// At the start of each face; infinite where the field is bounded.
  std::vector<double> exponents_;
};

}  // namespace

Forces forces_of(const RimField& rim, const ErrorBudget& budget, std::span<const CornerFinding> corners) {
  const Border& border = rim.border();
  Forces forces{std::vector<Complex>(border.problem->walls.size()), budget.of_forces()};
  for (Index number = 0; number < std::ssize(border.cells); ++number) {
    const Cell& cell = border.cells[number];
    if (!admits_blasius(border, cell)) continue;
    rim.integrals(number).add_blasius_integrals(cell.sigma(), forces.values);
    if (border.known(cell).has_far) add_far_terms(rim, number, forces.values);
    add_uniform_terms(rim, number, forces.values);
  }
  for (Complex& force : forces.values) force = std::conj(times_i(force)) / 2.0;
  if (border.is_plain() && admits_blasius(border, border.cells[0])) return forces;
  const StressIntegral stress(rim, budget, corners);
  // By wall: the force on the faces at the horizon, and the largest on half a face.
  std::vector<std::pair<Complex, double>> tails(forces.values.size());
  for (Index number = 0; number < std::ssize(border.faces); ++number) {
    const Face& face = border.faces[number];
    if (face.wall < 0 || (border.loops[face.loop].wall >= 0 && admits_blasius(border, border.cell_of(face))))
      continue;
    for (const bool at_end : {false, true}) {
      const auto [force, error] = stress.of_half(number, at_end);
      forces.values[face.wall] += force;
      forces.errors[face.wall] += error;
      if (border.meets_horizon(number)) tails[face.wall].first += force;
      tails[face.wall].second = std::max(tails[face.wall].second, modulus(force));
    }
  }
  for (std::size_t wall = 0; wall < forces.values.size(); ++wall) {
    if (modulus(tails[wall].first) > lasting_force * tails[wall].second + forces.errors[wall])
      forces.errors[wall] = not_a_number;
    if (std::isnan(forces.errors[wall])) forces.values[wall] = {not_a_number, not_a_number};
  }
  return forces;
}

}  // namespace szego
