#include "panels/solution/misfit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

namespace szego {
namespace {

// An interpolant is worst near the ends, and has an extreme in the middle.
constexpr std::array check_places{-0.998, -0.53, 0.0, 0.69, 0.998};
constexpr Index middle_place = 2;
// Coefficients that keep this share over two degrees belong to a singularity.
constexpr double singular_decay = 0.3;
// Coefficients below this many roundings of the values say nothing.
constexpr double noise_in_coefficients = 4 * epsilon;

double size_of_solution(const Mesh& mesh, const Runs& runs, const BoundaryState& state,
                        std::span<const Complex> means, double scale) {
  const std::vector<double> lacking = runs.levels_of_inclusions(*mesh.border, means);
  double size = 0;
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    const double weight = influence(*mesh.border, mesh.spans[panel], 0);
    size = std::max(size, size_of_known_part(*mesh.border, mesh.spans[panel]) / scale);
    const Index cell = mesh.cell_of(panel);
    const double level = (mesh.border->cells[cell].level - mesh.border->level).real() / scale +
                         state.scalar(runs.levels[cell]) + lacking[cell];
    for (const Complex f : state.f().subspan(panel * order, order)) {
      const double u = f.real() - means[mesh.loop_of(panel)].real() + level;
      size =
          std::max(size, weight * std::max(std::abs(u), mesh.border->is_laplace() ? 0 : std::abs(f.imag())));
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
  const double decay = std::min(1.0, last / pair_from(order - 4));
  return {last * std::max(decay, 0.03), decay > singular_decay};
}

}  // namespace

PanelMisfit measure_misfit(const PanelRelation& relation, const BoundaryState& state,
                           std::span<const DataError> data_errors, double scale, double sum_tolerance) {
  const Mesh& mesh = relation.mesh();
  const Comm& comm = relation.comm();
  PanelMisfit misfit{0, 0, 0, {}, relation.loop_means(state), std::vector<Complex>(mesh.size())};
  misfit.local.resize(mesh.size());
  double worst = 0;
  comm.agree([&] {
    misfit.size = size_of_solution(mesh, relation.runs(), state, misfit.loop_means, scale);
    const Targets targets(mesh, relation.panels(), check_places);
    std::vector<Complex> between(targets.size());
    for (Index k = 0; k < targets.per_panel(); ++k) {
      const AtNodes<double> weights = gauss().interpolation(check_places[k]);
      for (Index p = 0; p < targets.panels.size(); ++p)
        between[p * targets.per_panel() + k] = dot(weights, &state.f()[(targets.panels.first + p) * order]);
    }
    std::vector<Complex> integral(targets.size());
    std::vector<Complex> logarithms(targets.size());
    LayerOperator(mesh, targets, sum_tolerance).apply(state.f(), between, integral);
    Logarithms(mesh, targets, relation.loops_with_flux(), sum_tolerance).add(state.fluxes(), logarithms);
    for (Index i = 0; i < targets.size(); ++i) {
      const Index panel = targets.panels.first + i / targets.per_panel();
      const Index place = i % targets.per_panel();
      if (place == middle_place) misfit.logarithms[panel] = logarithms[i];
      // On a curved slit, the other face shows rounding in the places of the panels' ends.
      const Face& face = mesh.face(panel);
      if (face.is_slit() && !face.edge.is_line() && (place == 0 || place + 1 == targets.per_panel()))
        continue;
      const Complex left = integral[i] + logarithms[i] - misfit.loop_means[mesh.loop_of(panel)] -
                           state.scalar(relation.runs().constants[face.cell]);
      misfit.local[panel] = std::max(misfit.local[panel], modulus(left));
      const double error = modulus(left) * influence(*mesh.border, mesh.spans[panel], check_places[place]) +
                           data_errors[panel].effect(scale * misfit.size) / scale;
      if (error <= worst) continue;
      worst = std::isnan(error) ? infinity : error;
      misfit.worst_panel = panel;
    }
  });
  comm.sum_each(misfit.logarithms);
  comm.sum_each(misfit.local);
  const auto [largest, panel] = comm.max_with_place(worst, static_cast<double>(misfit.worst_panel));
  misfit.worst_panel = static_cast<Index>(panel);
  misfit.defect = largest == 0 ? 0 : largest / misfit.size;
  for (Index p = 0; p < mesh.size(); ++p) {
    Resolution& rough = misfit.resolution.emplace_back(resolution_of(&state.f()[p * order]));
    const double weight = influence(*mesh.border, mesh.spans[p], 0);
    const double of_data = data_errors[p].effect(scale * misfit.size) / scale;
    misfit.local[p] =
        std::max(misfit.local[p], rough.error) + (of_data + data_errors[p].noise / scale) / weight;
    if (misfit.size > 0) {
      misfit.noise = std::max(misfit.noise, data_errors[p].noise / scale / misfit.size);
      misfit.largest_f = std::max(misfit.largest_f, weight * modulus(state.f()[p * order]) / misfit.size);
    }
    rough.error = std::max(rough.error * weight, of_data);
    if (rough.error > 0) rough.error /= misfit.size;
  }
  // Ranks on different processors may round differently, and must still refine alike.
  comm.broadcast(misfit.resolution);
  for (double* figure : {&misfit.defect, &misfit.noise, &misfit.largest_f}) *figure = comm.from_rank(*figure);
  return misfit;
}

}  // namespace szego
