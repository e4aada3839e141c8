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
#include <tuple>
#include <utility>

#include "equations/laplace/conditions/far_survey.hpp"
#include "equations/laplace/quantities/pulls.hpp"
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

bool has_contour(const Border& border, const Face& face) {
  return border.loops[face.loop].wall >= 0 && admits_blasius(border, border.cell_of(face));
}

/// The part of Blasius's σ∮ f′² dz that involves the far field. The contour leaves a wall where that is
/// singular.
void add_far_terms(const RimField& rim, std::span<Complex> integrals) {
  const Mesh& mesh = rim.mesh();
  const Border& border = rim.border();
  std::vector<ArcNode> nodes;
  std::vector<const Face*> faces;
  std::vector<CellPoint> points;
  rim.comm().agree([&] {
    for (Index panel = 0; panel < mesh.size(); ++panel) {
      const Face& face = mesh.face(panel);
      if (!has_contour(border, face) || !border.known_parts[face.cell].has_far) continue;
      if (mesh.spans[panel].touches(false)) {
        for (const ArcNode& node : detour_nodes(border, face.number)) {
          points.push_back({face.cell, nodes.emplace_back(node).z.high});
          faces.push_back(&face);
        }
      }
      if (is_bypassed(border, mesh.spans[panel])) continue;
      for (int j = 0; j < order; ++j) {
        const Complex far = rim.far_slope(panel, gauss().nodes[j]);
        integrals[face.wall] += border.cell_of(face).sigma() * gauss().weights[j] * far *
                                (2.0 * rim.slopes(panel).at_nodes[j] + far * mesh.panels[panel].velocity[j]);
      }
    }
  });
  const std::vector<Value> values = rim.field().in_cells(points);
  for (std::size_t j = 0; j < nodes.size(); ++j) {
    const Complex far = border.far.on_wall(nodes[j].z, 1).derivative;
    const Complex rest = values[j].derivative - border.far.at(points[j].z).derivative;
    integrals[faces[j]->wall] += border.cell_of(*faces[j]).sigma() * far * (2.0 * rest + far) * nodes[j].dz;
  }
}

/// The same for a uniform field s, of which only 2s·∮ df is left.
void add_uniform_terms(const MeshSolution& solved, std::span<Complex> integrals) {
  const Border& border = solved.border();
  for (const Index loop : solved.part->loops.keys()) {
    const Face& face = border.faces[border.loops[loop].first];
    if (!solved.part->keeps(loop) || !has_contour(border, face)) continue;
    integrals[face.wall] += 2 * border.cell_of(face).sigma() *
                            std::conj(border.known_parts[face.cell].particular.slope) *
                            Complex(0, solved.scale * solved.state.fluxes()[loop]);
  }
}

/// The force on a stretch of the half of a face at one end.
struct StressTerm {
  Span span;
  Complex force;
  double error;
};

bool share_a_half(const Span& one, const Span& other) {
  return one.face == other.face && one.from_end == other.from_end;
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

  /// Collective: those of the faces that fall to this rank, by halves, and in each from the furthest.
  [[nodiscard]] std::vector<StressTerm> terms() const {
    const Comm& comm = rim_.comm();
    std::vector<std::vector<StressTerm>> lists(comm.size());
    comm.agree([&] {
      for (Index panel = 0; panel < mesh_.size(); ++panel) {
        const Face& face = mesh_.face(panel);
        if (face.wall >= 0 && !has_contour(rim_.border(), face))
          add_terms(panel, lists[face.number % comm.size()]);
      }
    });
    std::vector<StressTerm> terms = comm.delivered(std::move(lists));
    std::ranges::sort(terms, {}, [](const StressTerm& term) {
      return std::tuple(term.span.face, term.span.from_end, -term.span.far);
    });
    return terms;
  }

  /// From all the terms of one half.
  [[nodiscard]] std::pair<Complex, double> of_half(std::span<const StressTerm> terms) const {
    const double exponent = exponent_of(terms[0].span);
    if (exponent < divergent_exponent) return {not_a_number, not_a_number};
    std::vector<Complex> estimates;
    Complex sum = 0;
    double error = 0;
    for (const StressTerm& term : terms) {
      sum += term.force;
      error += term.error;
      // The last panels are rough, so the power law stands in for what lies beyond each.
      const double rest = std::pow(term.span.near / term.span.far, 2 * exponent - 1);
      if (exponent < 1) estimates.push_back(sum + term.force * rest / (1 - rest));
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
  [[nodiscard]] double exponent_of(const Span& span) const {
    return exponents_[span.from_end ? mesh_.layout->next(span.face) : span.face];
  }

  /// Towards a corner with a bounded field only their sum matters, so one term holds it.
  void add_terms(Index panel, std::vector<StressTerm>& terms) const {
    const Span& span = mesh_.spans[panel];
    const bool is_bounded = exponent_of(span) >= 1;
    for (const Span& piece : pieces_of(span)) {
      const auto [force, size] = span.power > 1 ? on_piece(panel, piece) : on_panel(panel);
      if (!is_bounded || terms.empty() || !share_a_half(terms.back().span, span))
        terms.push_back({piece, 0, 0});
      terms.back().force += force;
      if (is_bounded || !is_beside_corner(*mesh_.layout, piece))
        terms.back().error += 2 * size * errors_[panel];
    }
  }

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
    const PanelMap& map = rim_.map(panel);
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
  const Comm& comm = rim.comm();
  Forces forces{std::vector<Complex>(border.problem->walls.size()), budget.of_forces()};
  add_pulls(rim, forces.values);
  if (border.far) add_far_terms(rim, forces.values);
  add_uniform_terms(rim.solved(), forces.values);
  comm.sum_each(forces.values);
  for (Complex& force : forces.values) force = std::conj(times_i(force)) / 2.0;
  if (border.is_plain() && admits_blasius(border, border.cells[0])) return forces;

  struct OnWall {
    Complex force, at_horizon;
    double error;
  };
  std::vector<OnWall> sums(forces.values.size());
  // On half a face.
  std::vector<double> largest(sums.size());
  const StressIntegral stress(rim, budget, corners);
  const std::vector<StressTerm> terms = stress.terms();
  for (auto first = terms.begin(); first != terms.end();) {
    const Face& face = border.faces[first->span.face];
    const auto end = std::find_if_not(
        first, terms.end(), [&](const StressTerm& term) { return share_a_half(term.span, first->span); });
    const auto [force, error] = stress.of_half({std::exchange(first, end), end});
    sums[face.wall].force += force;
    sums[face.wall].error += error;
    if (border.meets_horizon(face.number)) sums[face.wall].at_horizon += force;
    largest[face.wall] = std::max(largest[face.wall], modulus(force));
  }
  comm.sum_items(sums);
  comm.max_each(largest);
  for (std::size_t wall = 0; wall < sums.size(); ++wall) {
    forces.values[wall] += sums[wall].force;
    forces.errors[wall] += sums[wall].error;
    if (modulus(sums[wall].at_horizon) > lasting_force * largest[wall] + forces.errors[wall])
      forces.errors[wall] = not_a_number;
    if (std::isnan(forces.errors[wall])) forces.values[wall] = {not_a_number, not_a_number};
  }
  return forces;
}

}  // namespace szego
