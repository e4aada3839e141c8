// The dual-weighted residual. The Cauchy integral of a computed f is exactly holomorphic, and on the boundary
// it is f − r, with the relation's residual r. Let g be the solution with u = 1 on one wall and no other
// data. By Cauchy's theorem for the product of g′ and the error, that wall's flux lacks
//
//     δ = Σ over the cells of σ·Im ∮ r dg + Σ over the vertices of Re g·(the flux that is created there).
//
// With a computed g, what remains is of the second order. It is estimated by η = Σ √(e(f)·e(g)) over the
// panels. Here e = 16σ·c²·d/(1 − d) is the energy of the Legendre terms that a panel lacks, where c² sums the
// squares of its last two coefficients and d is their decay.
#include "equations/laplace/solution/weighted_residual.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "equations/laplace/conditions/data_error.hpp"
#include "equations/laplace/relation/constraints.hpp"
#include "equations/laplace/solution/data_survey.hpp"
#include "equations/laplace/solution/representation.hpp"

namespace szego {
namespace {

// The error that is reported: this many times η, this share of δ, and this share of the norm of its terms.
// The last two stand for the quadrature and for the dual's own algebra.
constexpr double margin_of_remainder = 10;
constexpr double doubt_of_correction = 3e-3;
constexpr double doubt_of_terms = 2e-3;
// Terms beyond this share of the panels' roughness are the solver's.
constexpr double most_terms_of_roughness = 0.03;
constexpr double most_gain_at_tip = 10;
constexpr double least_decay = 1e-3;
constexpr double most_decay = 0.7;
constexpr double roundings_in_values = 4;
// The errors of the sums stay far below their tolerance, and mostly cancel.
constexpr double share_of_sums = 5e-3;
// The data's error vanishes at Gauss's nodes, so it is of the second order too, but for this share.
constexpr double share_of_data = 0.02;
// The rounding of a large f mostly cancels along a wall.
constexpr double share_of_largest_f = 0.05;

/// A rule on one half of a panel. It is crowded towards the end, where r has a logarithm.
struct HalfRule {
  AtNodes<double> points;
  /// Each point's weight times the slopes there of the nodes' polynomials.
  NodeMatrix slopes;

  explicit HalfRule(double end) {
    for (int k = 0; k < order; ++k) {
      const double angle = pi / 4 * (1 + gauss().nodes[k]);
      points[k] = end * std::cos(angle);
      slopes[k] = transposed_product(gauss().derivative, gauss().interpolation(points[k]).data());
      for (double& slope : slopes[k]) slope *= pi / 4 * gauss().weights[k] * std::sin(angle);
    }
  }
};

const HalfRule& half_rule(int half) {
  static const std::array rules{HalfRule(-1), HalfRule(1)};
  return rules[half];
}

AtNodes<Complex> changes_on(const Complex* f) {
  AtNodes<Complex> changes;
  for (int j = 0; j < order; ++j) changes[j] = f[j] - f[order / 2];
  return changes;
}

double root_of_lacking_energy(const Complex* f, double sigma) {
  const AtNodes<Complex> changes = changes_on(f);
  const auto pair_from = [&](int k) {
    return squared(dot(gauss().to_legendre[k], changes.data())) +
           squared(dot(gauss().to_legendre[k + 1], changes.data()));
  };
  const double last = pair_from(order - 2);
  if (last == 0) return 0;
  const double decay = std::clamp(last / pair_from(order - 4), least_decay, most_decay);
  return std::sqrt(order * sigma * last * decay / (1 - decay));
}

/// At a sharp tip the two faces give nearly the same equations, so a misfit hides a larger error. A slit has
/// rows against that.
double gain_at_tip(const Mesh& mesh, Index panel) {
  const Span& span = mesh.spans[panel];
  const Corner& corner = mesh.layout->corner(span.face, span.from_end);
  if (span.near > 0 || !corner.is_singular() || mesh.face(panel).is_slit()) return 1;
  return std::clamp(std::pow(pi / 2 / (two_pi - corner.angle), 1.5), 1.0, most_gain_at_tip);
}

}  // namespace

Dual::Dual(const MeshSolution& solved) : misfit(solved.scale * solved.misfit.size * solved.misfit.defect) {
  for (const Complex value : solved.state.f()) f.push_back(solved.scale * value);
  const RecoveredSolution recovered(solved);
  for (const Face& face : solved.border().faces) {
    const Index panel = solved.mesh().panel_at(face.number, false);
    u.push_back(panel < 0 ? 0 : recovered.u_at(panel, -1));
  }
  solved.comm().sum_each(u);
  for (const Cell& cell : solved.border().cells)
    u.push_back(cell.is_unbounded ? recovered.u_at_infinity(cell.number)
                                  : u[solved.border().loops[cell.first_loop].first]);
  for (Index panel = 0; panel < solved.mesh().size(); ++panel) {
    sigmas_.push_back(solved.border().cell_of(solved.mesh().face(panel)).sigma());
    gains_.push_back(gain_at_tip(solved.mesh(), panel));
  }
  survey();
}

Dual Dual::rest_of(std::span<const Dual* const> others, Dual any) {
  std::ranges::fill(any.f, 0.0);
  std::ranges::fill(any.u, 1.0);
  any.misfit = 0;
  for (const Dual* other : others) {
    any.misfit = std::max(any.misfit, other->misfit);
    std::ranges::transform(any.f, other->f, any.f.begin(), std::minus());
    std::ranges::transform(any.u, other->u, any.u.begin(), std::minus());
  }
  any.survey();
  return any;
}

void Dual::survey() {
  lacking.clear();
  variations.clear();
  for (std::size_t panel = 0; panel < sigmas_.size(); ++panel) {
    const Complex* values = &f[panel * order];
    lacking.push_back(gains_[panel] * root_of_lacking_energy(values, sigmas_[panel]));
    double& variation = variations.emplace_back();
    for (int j = 1; j < order; ++j) variation += sigmas_[panel] * modulus(values[j] - values[j - 1]);
  }
}

void WeightedResidual::add(double factor, const WeightedResidual& other) {
  correction += factor * other.correction;
  error += std::abs(factor) * other.error;
  shares.resize(std::max(shares.size(), other.shares.size()));
  for (std::size_t panel = 0; panel < other.shares.size(); ++panel)
    shares[panel] += std::abs(factor) * other.shares[panel];
}

WeightedResidual Residual::integral(const Dual& dual, bool is_exact) const {
  std::array<double, 4> sums{};
  auto& [sum, without_signs, squares, roughness] = sums;
  for (std::size_t panel = 0; panel < lacking.size(); ++panel) {
    const AtNodes<Complex> changes = changes_on(&dual.f[panel * order]);
    double term = 0;
    for (int j = 0; j < order; ++j) term += times(moments[panel * order + j], changes[j]).imag();
    sum += term;
    without_signs += std::abs(term);
    squares += term * term;
    roughness += lacking[panel] * dual.variations[panel];
  }
  comm.sum_each(sums);
  const double of_terms =
      is_exact ? doubt_of_correction * std::abs(sum) + doubt_of_terms * std::sqrt(squares) : without_signs;

  // What the solver has left in both solutions may be smooth, and then no coefficient shows it.
  WeightedResidual found{is_exact ? sum : 0, of_terms + misfit * dual.misfit};
  // Least squares spread r, so its terms are put down to the panels by their own roughness, as far as that
  // goes.
  double of_panels = 0;
  for (std::size_t panel = 0; panel < lacking.size(); ++panel) {
    const double own =
        margin_of_remainder * lacking[panel] * dual.lacking[panel] + of_data[panel] * dual.variations[panel];
    found.shares.push_back(own + (roughness > 0 ? std::min(of_terms / roughness, most_terms_of_roughness) *
                                                      lacking[panel] * dual.variations[panel]
                                                : 0));
    of_panels += own + rounding * dual.variations[panel];
  }
  found.error += comm.sum(of_panels);
  return found;
}

WeightedResidual Residual::of_created_flux(std::span<const double> u) const {
  WeightedResidual found;
  double largest = 0;
  const std::size_t faces = imbalances.on_faces.size();
  for (std::size_t place = 0; place < u.size(); ++place) {
    found.correction +=
        (place < faces ? imbalances.on_faces[place] : imbalances.in_cells[place - faces]) * u[place];
    largest = std::max(largest, std::abs(u[place]));
  }
  found.error = doubt_of_terms * std::abs(found.correction) +
                largest * std::reduce(of_fluxes_by_face.begin(), of_fluxes_by_face.end(), rounding_of_flux);
  for (const double doubt : of_fluxes) found.shares.push_back(largest * doubt);
  return found;
}

WeightedResidual Residual::of_flux(const Dual& dual) const {
  WeightedResidual found = integral(dual);
  found.add(1, of_created_flux(dual.u));
  return found;
}

ResidualMeter::ResidualMeter(const MeshSolution& any, double tolerance)
    : problem_(any.problem), part_(any.part), tolerance_(tolerance) {
  for (const int half : {0, 1}) halves_[half].integral.emplace(*part_, half_rule(half).points, tolerance);
}

Residual ResidualMeter::residual_of(const MeshSolution& solved, const Dual& own) {
  const Border& border = solved.border();
  const BoundaryState& state = solved.state;
  const Mesh& mesh = part_->mesh;
  std::vector<Index> loops;
  for (Index loop = 0; loop < mesh.loop_count(); ++loop) {
    if (solved.dofs().flux_scalars[loop] >= 0 || state.fluxes()[loop] != 0) loops.push_back(loop);
  }
  const bool has_new_loops = std::exchange(loops_with_flux_, loops) != loops;
  std::vector<Complex> moments(mesh.node_count());
  std::vector<Complex> values(mesh.node_count());
  for (const int half : {0, 1}) {
    std::optional<Logarithms>& logarithms = halves_[half].logarithms;
    const LayerOperator& integral = *halves_[half].integral;
    integral.apply(state.f(), values);
    if (has_new_loops || !logarithms) logarithms.emplace(*part_, integral.targets(), loops, tolerance_);
    logarithms->add(state.fluxes(), values);
    for (Index panel = 0; panel < mesh.size(); ++panel) {
      const Face& face = mesh.face(panel);
      const Complex mean =
          solved.misfit.loop_means[face.loop] + state.scalar(solved.dofs().constants[face.cell]);
      for (int k = 0; k < order; ++k) {
        const Complex r = solved.scale * border.cell_of(face).sigma() * (values[panel * order + k] - mean);
        for (int j = 0; j < order; ++j) moments[panel * order + j] += r * half_rule(half).slopes[k][j];
      }
    }
  }
  const double size = solved.scale * solved.misfit.size;
  Residual found{.comm = part_->comm,
                 .moments = std::move(moments),
                 .lacking = own.lacking,
                 .of_fluxes_by_face = std::vector<double>(border.faces.size()),
                 .misfit = border.least_sigma() * own.misfit};
  for (const DataError& error : data_errors_of(part_->comm, border, mesh.spans)) {
    const auto panel = std::ssize(found.of_data);
    found.lacking[panel] +=
        std::sqrt(order * border.cell_of(solved.mesh().face(panel)).sigma()) * error.effect(size);
    found.of_data.push_back(share_of_data * error.effect(size) + error.noise);
    found.of_fluxes_by_face[mesh.spans[panel].face] +=
        found.of_fluxes.emplace_back(share_of_data * error.flux_doubt);
  }
  found.comm.sum_each(found.of_fluxes_by_face);

  for (Index panel = 0; panel < solved.mesh().size(); ++panel)
    found.of_data[panel] += effect_of_rounded_place(
        solved.mesh(), panel, own.variations[panel] / border.cell_of(solved.mesh().face(panel)).sigma());
  const double largest = std::max(1.0, share_of_largest_f * solved.misfit.largest_f);
  found.rounding =
      (roundings_in_values * epsilon * largest + border.frame.truncation + share_of_sums * tolerance_) * size;
  found.rounding_of_flux = roundings_in_values * epsilon *
                           found.comm.sum(std::reduce(own.variations.begin(), own.variations.end()));
  found.imbalances = imbalances_of(border, *part_, solved.dofs(), state, solved.scale);
  return found;
}

}  // namespace szego
