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
  for (const Index panel : part.own) {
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
  comm.agree([&] {
    misfit.size = size_of_solution(relation.border(), part, relation.dofs(), state, misfit.loop_means, scale);
  });
  misfit.size = comm.max(misfit.size);
  std::vector<Resolution> resolution;
  for (Index place = 0; place < part.own_count(); ++place) {
    const Index panel = part.own[place];
    Resolution& rough = resolution.emplace_back(resolution_of(&state.f()[panel * order]));
    const double weight = influence(relation.border(), part.mesh.spans[panel]);
    const double of_data = data_errors[place].effect(scale * misfit.size) / scale;
    misfit.local.push_back(rough.error);
    const Face& face = part.mesh.face(panel);
    if (relation.border().on(face).given == Given::flux)
      misfit.flux_doubt += relation.border().cell_of(face).sigma() * of_data / weight;
    if (misfit.size > 0) {
      misfit.noise = std::max(misfit.noise, data_errors[place].noise / scale / misfit.size);
      misfit.largest_f = std::max(misfit.largest_f, weight * modulus(state.f()[panel * order]) / misfit.size);
    }
    rough.error = std::max(rough.error * weight, of_data);
    if (rough.error > 0) rough.error /= misfit.size;
  }
  misfit.resolution = part.gathered(resolution);
  const auto worst = std::ranges::max_element(misfit.resolution, {}, &Resolution::error);
  misfit.worst_panel = worst - misfit.resolution.begin();
  misfit.defect = worst->error;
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
  std::vector<Complex> values(targets.size());
  integral.apply(state.f(), values);
  std::vector<double> errors(part.own_count());
  double worst = 0;
  part.comm.agree([&] {
    std::vector<Complex> logarithms(targets.size());
    Logarithms(part, targets, relation.loops_with_flux(), sum_tolerance).add(state.fluxes(), logarithms);
    for (Index place = 0; place < part.own_count(); ++place) {
      const Index panel = part.own[place];
      const Face& face = mesh.face(panel);
      const double of_data = data_errors[place].effect(scale * misfit.size) / scale;
      misfit.turns.push_back(logarithms[place * targets.per_panel() + middle_place].imag());
      // On a curved slit, the other face shows rounding in the places of the panels' ends.
      const Index left_out = face.is_slit() && !face.edge.is_line() ? 1 : 0;
      for (Index k = left_out; k + left_out < targets.per_panel(); ++k) {
        const Index i = place * targets.per_panel() + k;
        const double left = modulus(values[i] + logarithms[i] - misfit.loop_means[face.loop] -
                                    state.scalar(relation.dofs().constants[face.cell]));
        misfit.local[place] = std::max(misfit.local[place], left);
        const double error = left * influence(*mesh.layout, mesh.spans[panel], check_places[k]) + of_data;
        errors[place] = std::max(errors[place], error / misfit.size);
        if (error <= worst) continue;
        worst = std::isnan(error) ? infinity : error;
        misfit.worst_panel = part.numbers[panel];
      }
      misfit.local[place] +=
          (of_data + data_errors[place].noise / scale) / influence(*mesh.layout, mesh.spans[panel]);
    }
  });
  // In a narrow gap, rounding makes the coefficients far rougher than the misfit.
  misfit.measured = part.gathered(errors);
  for (std::size_t panel = 0; panel < misfit.measured.size(); ++panel)
    misfit.resolution[panel].error =
        std::min(misfit.resolution[panel].error, most_error_over_misfit * misfit.measured[panel]);
  const auto [largest, panel] = part.comm.max_with_place(worst, static_cast<double>(misfit.worst_panel));
  misfit.worst_panel = static_cast<Index>(panel);
  misfit.defect = largest == 0 ? 0 : largest / misfit.size;
}

}  // namespace szego
