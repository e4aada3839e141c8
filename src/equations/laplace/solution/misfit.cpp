// How far a solution is from solving its problem. With the Legendre coefficients cₖ of f on a panel,
//
//     estimate = t₀·clamp(t₁/t₀, 0.03, 1)²,    where t₁ = |(c₁₄, c₁₅)| and t₀ = |(c₁₂, c₁₃)|,
//
// extrapolates to the first coefficients that the panel lacks. The measured misfit is the relation's residual
// at places between the nodes. Both are weighed by a point's influence, and add the error of the data.

#include "equations/laplace/solution/misfit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>
#include <utility>

namespace szego {
namespace {

constexpr Index middle_place = 2;
constexpr double most_error_over_misfit = 30;
// Coefficients that seem to fall faster have mostly cancelled by chance.
constexpr double least_true_decay = 0.03;
// Coefficients below this many roundings of the values say nothing.
constexpr double noise_in_coefficients = 4 * epsilon;

double size_of_solution(const Border& border, const MeshPart& part, const DofMap& dofs,
                        const BoundaryState& state, std::span<const Complex> means, double scale) {
  const Mesh& mesh = part.mesh;
  const std::vector<double> lacking = dofs.levels_of_inclusions(border, means);
  double size = 0;
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    const double weight = influence(*mesh.layout, mesh.spans[panel]);
    size = std::max(size, size_of_known_part(border, mesh.spans[panel]) / scale);
    const Index cell = mesh.cell_of(panel);
    const double level = (border.known_parts[cell].level - border.level).real() / scale +
                         state.scalar(dofs.levels[cell]) + lacking[cell];
    for (const Complex f : state.f().subspan(panel * order, order)) {
      const double u = f.real() - means[mesh.loop_of(panel)].real() + level;
      size = std::max(size, weight * std::max(std::abs(u), border.is_laplace() ? 0 : std::abs(f.imag())));
    }
  }
  return size;
}

/// The next Legendre coefficients, by the rate of the last ones.
Resolution resolution_of(const Complex* f) {
  AtNodes<Complex> change;
  double largest = 0;
  for (int j = 0; j < order; ++j) {
    change[j] = f[j] - f[order / 2];
    largest = std::max(largest, squared(f[j]));
  }
  const auto pair_from = [&](int k) {
    return std::sqrt(squared(dot(gauss().to_legendre[k], change.data())) +
                     squared(dot(gauss().to_legendre[k + 1], change.data())));
  };
  const double last = pair_from(order - 2);
  if (last <= noise_in_coefficients * std::sqrt(largest)) return {};
  const double before = pair_from(order - 4);
  const double decay = std::min(1.0, last / before);
  return {std::max(last, least_true_decay * before) * std::max(decay, least_true_decay), decay};
}

}  // namespace

PanelMisfit estimate_misfit(const PanelRelation& relation, const BoundaryState& state,
                            std::vector<Complex> loop_means, std::span<const DataError> data_errors,
                            double scale) {
  const MeshPart& part = relation.part();
  const Comm& comm = part.comm;
  PanelMisfit misfit{{}, std::move(loop_means)};
  // An inclusion's level follows from the means round it. Unless it has holes, a rank that has any of it has
  // its own.
  const auto is_host = [&](Index cell) {
    return relation.border().cells[cell].end_loop - relation.border().cells[cell].first_loop > 1;
  };
  std::vector<Complex> round_inclusions;
  for (const auto& [cell, hole] : relation.dofs().inclusions) {
    if (is_host(cell)) round_inclusions.push_back(part.keeps(hole) ? misfit.loop_means[hole] : 0);
  }
  comm.sum_each(round_inclusions);
  auto mean = round_inclusions.begin();
  for (const auto& [cell, hole] : relation.dofs().inclusions) {
    if (is_host(cell)) misfit.loop_means[hole] = *mean++;
  }
  comm.agree([&] {
    misfit.size = size_of_solution(relation.border(), part, relation.dofs(), state, misfit.loop_means, scale);
  });
  misfit.size = comm.max(misfit.size);
  Span worst{};
  double largest = -infinity;

  for (Index panel = 0; panel < part.mesh.size(); ++panel) {
    Resolution& rough = misfit.resolution.emplace_back(resolution_of(&state.f()[panel * order]));
    const double weight = influence(relation.border(), part.mesh.spans[panel]);
    const double of_data = data_errors[panel].effect(scale * misfit.size) / scale;
    misfit.local.push_back(rough.error);
    const Face& face = part.mesh.face(panel);
    if (relation.border().on(face).given == Given::flux)
      misfit.flux_doubt += relation.border().cell_of(face).sigma() * of_data / weight;
    if (misfit.size > 0) {
      misfit.noise = std::max(misfit.noise, data_errors[panel].noise / scale / misfit.size);
      misfit.largest_f = std::max(misfit.largest_f, weight * modulus(state.f()[panel * order]) / misfit.size);
    }
    rough.error = std::max(rough.error * weight, of_data);
    if (rough.error > 0) rough.error /= misfit.size;
    if (rough.error > largest || panel == 0)
      std::tie(largest, worst) = std::pair(rough.error, part.mesh.spans[panel]);
  }
  misfit.survey(part);
  misfit.worst_span = part.span_of_largest(largest, worst);
  misfit.defect = misfit.worst_error;
  for (double* figure : {&misfit.noise, &misfit.largest_f}) *figure = comm.max(*figure);
  misfit.flux_doubt = comm.sum(misfit.flux_doubt);
  return misfit;
}

void measure_misfit(const PanelRelation& relation, const LayerOperator& integral, const BoundaryState& state,
                    std::span<const DataError> data_errors, double scale, double sum_tolerance,
                    PanelMisfit& misfit) {
  const MeshPart& part = relation.part();
  const Mesh& mesh = part.mesh;
  const Targets& targets = integral.targets();
  // The logarithms go first, so that the sums can use their room.
  std::vector<Complex> logarithms(targets.size());
  Logarithms(part, targets, relation.completion().loops_with_flux(), sum_tolerance)
      .add(state.fluxes(), logarithms);
  std::vector<Complex> values(targets.size());
  integral.apply(state.f(), values);
  std::vector<double>& errors = misfit.measured = std::vector<double>(mesh.size());
  double worst = -infinity;
  part.comm.agree([&] {
    for (Index panel = 0; panel < part.mesh.size(); ++panel) {
      const Face& face = mesh.face(panel);
      const double of_data = data_errors[panel].effect(scale * misfit.size) / scale;
      misfit.turns.push_back(logarithms[panel * targets.per_panel() + middle_place].imag());
      // On a curved slit, the other face shows rounding in the places of the panels' ends.
      const Index left_out = face.is_slit() && !face.edge.is_line() ? 1 : 0;
      for (Index k = left_out; k + left_out < targets.per_panel(); ++k) {
        const Index i = panel * targets.per_panel() + k;
        const double left = modulus(values[i] + logarithms[i] - misfit.loop_means[face.loop] -
                                    state.scalar(relation.dofs().constants[face.cell]));
        misfit.local[panel] = std::max(misfit.local[panel], left);
        const double error = left * influence(*mesh.layout, mesh.spans[panel], check_places[k]) + of_data;
        errors[panel] = std::max(errors[panel], error / misfit.size);
        if (error <= worst) continue;
        worst = std::isnan(error) ? infinity : error;
        misfit.worst_span = mesh.spans[panel];
      }
      misfit.local[panel] +=
          (of_data + data_errors[panel].noise / scale) / influence(*mesh.layout, mesh.spans[panel]);
    }
  });
  // In a narrow gap, rounding makes the coefficients far rougher than the misfit.

  for (std::size_t panel = 0; panel < misfit.measured.size(); ++panel)
    misfit.resolution[panel].error =
        std::min(misfit.resolution[panel].error, most_error_over_misfit * misfit.measured[panel]);
  misfit.survey(part);
  misfit.worst_span = part.span_of_largest(worst, misfit.worst_span);
  const double largest = part.comm.max(worst);
  misfit.defect = largest == 0 ? 0 : largest / misfit.size;
}

}  // namespace szego
