#include "panels/relation/completion.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/dense.hpp"

namespace szego {

PanelCompletion::PanelCompletion(const Mesh& mesh, const Runs& runs, double scale)
    : mesh_(mesh),
      runs_(runs),
      scale_(scale),
      data_(mesh.node_count()),
      robin_of_panel_(mesh.size(), -1),
      known_fluxes_(mesh.loop_count()) {
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    if (std::ssize(face_starts_) == mesh.spans[panel].face) face_starts_.push_back(panel);
    sample(panel);
    if (mesh.face(panel).given == Given::flux && runs.flux_scalars[mesh.loop_of(panel)] < 0)
      known_fluxes_[mesh.loop_of(panel)] += dot(gauss().weights, &data_[panel * order]);
  }
  face_starts_.push_back(mesh.size());
  for (const Conductor& conductor : runs.conductors) {
    if (conductor.runs.empty()) known_fluxes_[conductor.loop] = conductor.flux / scale;
  }
}

void PanelCompletion::sample(Index panel) {
  const Face& face = mesh_.face(panel);
  const auto [data, a, b, noise] = sample_panel(*mesh_.border, mesh_.spans[panel], gauss().nodes);
  double* kept = &data_[panel * order];
  const auto speed = [&](int j) { return modulus(mesh_.panels[panel].velocity[j]); };
  for (int j = 0; j < order; ++j) kept[j] = data[j] / scale_;
  if (face.given != Given::flux) return;
  if (!face.is_robin) {
    for (int j = 0; j < order; ++j) kept[j] *= speed(j) / b[j];
    return;
  }
  robin_of_panel_[panel] = std::ssize(robin_);
  RobinPanel& robin = robin_.emplace_back();
  DenseMatrix matrix(order, order);
  for (int i = 0; i < order; ++i) {
    const double size = std::abs(a[i]) + std::abs(b[i]) / speed(i);
    kept[i] /= size;
    robin.a[i] = a[i] / size;
    robin.b[i] = b[i] / speed(i) / size;
    // This sign makes the backward step stable whatever those of a and b are.
    robin.sign[i] = (a[i] < 0) == (b[i] < 0) || b[i] == 0 ? 1 : -1;
    for (int j = 0; j < order; ++j)
      matrix(i, j) = (i == j ? robin.b[i] : 0) + robin.a[i] * robin.sign[i] * gauss().upwind_to_end[i][j];
  }
  const DenseMatrix inverted = inverse(std::move(matrix));
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j < order; ++j) robin.inverse[i][j] = inverted(i, j);
  }
}

template <class Visit>
void PanelCompletion::for_each_panel(const Run& run, bool backwards, const Visit& visit) const {
  const Loop& loop = mesh_.border->loops[run.loop];
  const Index first = mesh_.loop_starts[run.loop];
  const Index around = mesh_.loop_starts[run.loop + 1] - first;
  const Index start = face_starts_[run.first_face];
  const Index end_face = run.first_face + run.faces;
  const Index end =
      end_face <= loop.end ? face_starts_[end_face] : face_starts_[end_face - loop.end + loop.first] + around;
  for (Index step = 0; step < end - start; ++step) {
    const Index panel = backwards ? end - 1 - step : start + step;
    visit(panel < first + around ? panel : panel - around);
  }
}

double PanelCompletion::step(Index panel, const double* x, bool with_data, double flux, double inflow,
                             Complex* f) const {
  const GaussRule& rule = gauss();
  const double rise = flux * mesh_.ramps[panel][1];
  const Index which = robin_of_panel_[panel];
  if (which < 0 && !with_data) {
    for (int j = 0; j < order; ++j) f[j] = {x[j], inflow + rise * (1 - rule.nodes[j])};
    return inflow + 2 * rise;
  }
  AtNodes<double> slope;
  for (int j = 0; j < order; ++j) slope[j] = with_data ? data_[panel * order + j] : 0;
  if (which < 0) {
    for (double& value : slope) value -= rise;
  } else {
    const RobinPanel& robin = robin_[which];
    for (int j = 0; j < order; ++j)
      slope[j] += robin.a[j] * (robin.sign[j] * inflow - x[j]) - robin.b[j] * rise;
    slope = product(robin.inverse, slope.data());
  }
  const AtNodes<double> to_end = product(rule.upwind_to_end, slope.data());
  for (int j = 0; j < order; ++j) {
    const double conjugate = inflow - to_end[j];
    f[j] = {x[j] - (which < 0 ? 0 : robin_[which].sign[j] * conjugate), conjugate};
  }
  return inflow - dot(rule.weights, slope.data());
}

double PanelCompletion::step_transpose(Index panel, const Complex* f, double outflow, double* x,
                                       double& flux) const {
  const GaussRule& rule = gauss();
  const Index which = robin_of_panel_[panel];
  double inflow = outflow;
  double rise = 0;
  AtNodes<double> conjugate;
  for (int j = 0; j < order; ++j) {
    x[j] = f[j].real();
    inflow += conjugate[j] = f[j].imag() - (which < 0 ? 0 : robin_[which].sign[j] * x[j]);
  }
  if (which < 0) {
    rise = 2 * outflow;
    for (int j = 0; j < order; ++j) rise += conjugate[j] * (1 - rule.nodes[j]);
  } else {
    const RobinPanel& robin = robin_[which];
    AtNodes<double> slope = transposed_product(rule.upwind_to_end, conjugate.data());
    for (int j = 0; j < order; ++j) slope[j] = -slope[j] - outflow * rule.weights[j];
    slope = transposed_product(robin.inverse, slope.data());
    for (int j = 0; j < order; ++j) {
      inflow += robin.a[j] * robin.sign[j] * slope[j];
      x[j] -= robin.a[j] * slope[j];
      rise -= robin.b[j] * slope[j];
    }
  }
  flux += rise * mesh_.ramps[panel][1];
  return inflow;
}

void PanelCompletion::apply(std::span<const double> x, bool with_data, BoundaryState& state) const {
  const std::span<const double> scalars = x.subspan(mesh_.node_count());
  for (Index scalar = 0; scalar < std::ssize(scalars); ++scalar)
    state[state.scalar_slot(scalar)] = scalars[scalar];
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop) {
    const Index scalar = runs_.flux_scalars[loop];
    state.fluxes()[loop] = scalar >= 0 ? scalars[scalar] : (with_data ? known_fluxes_[loop] : 0);
  }
  const AtNodes<double>& t = gauss().nodes;
  for (Index index = 0; index < std::ssize(runs_.runs); ++index) {
    const Run& run = runs_.runs[index];
    const double flux = state.fluxes()[run.loop];
    double level = run.scalar >= 0 ? scalars[run.scalar] : 0;
    for_each_panel(run, true, [&](Index panel) {
      const double* unknown = &x[panel * order];
      Complex* f = &state.f()[panel * order];
      if (run.given == Given::flux) level = step(panel, unknown, with_data, flux, level, f);
      for (int j = 0; j < order && run.given != Given::flux; ++j) {
        const double given = level + (with_data ? data_[panel * order + j] : 0);
        f[j] = run.given == Given::real_part ? Complex(given, unknown[j]) : Complex(unknown[j], given);
      }
      const auto [ramp, slope] = mesh_.ramps[panel];
      for (int j = 0; j < order; ++j) f[j] += Complex(0, flux * (ramp + slope * t[j]));
    });
    state[state.outflow_slot(index)] = run.given == Given::flux ? level : 0;
  }
}

void PanelCompletion::apply_transpose(BoundaryState& state, std::span<double> x) const {
  const std::span<double> scalars = x.subspan(mesh_.node_count());
  for (Index scalar = 0; scalar < std::ssize(scalars); ++scalar)
    scalars[scalar] = state[state.scalar_slot(scalar)];
  const AtNodes<double>& t = gauss().nodes;
  for (Index index = 0; index < std::ssize(runs_.runs); ++index) {
    const Run& run = runs_.runs[index];
    double& flux = state.fluxes()[run.loop];
    double level = run.given == Given::flux ? state[state.outflow_slot(index)] : 0;
    for_each_panel(run, false, [&](Index panel) {
      double* unknown = &x[panel * order];
      const Complex* f = &state.f()[panel * order];
      const auto [ramp, slope] = mesh_.ramps[panel];
      double on_ramp = 0;
      for (int j = 0; j < order; ++j) on_ramp += f[j].imag() * (ramp + slope * t[j]);
      flux += on_ramp;
      if (run.given == Given::flux) level = step_transpose(panel, f, level, unknown, flux);
      for (int j = 0; j < order && run.given != Given::flux; ++j) {
        unknown[j] = run.given == Given::real_part ? f[j].imag() : f[j].real();
        level += run.given == Given::real_part ? f[j].real() : f[j].imag();
      }
    });
    if (run.scalar >= 0) scalars[run.scalar] += level;
  }
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop) {
    if (runs_.flux_scalars[loop] >= 0) scalars[runs_.flux_scalars[loop]] += state.fluxes()[loop];
  }
}

AtNodes<double> PanelCompletion::local_transpose(Index panel, const AtNodes<Complex>& f) const {
  AtNodes<double> x;
  const bool gives_u = mesh_.face(panel).given == Given::real_part;
  for (int j = 0; j < order; ++j) x[j] = gives_u ? f[j].imag() : f[j].real();
  double flux = 0;
  if (robin_of_panel_[panel] >= 0) step_transpose(panel, f.data(), 0, x.data(), flux);
  return x;
}

/// The two faces of a slit give the same equations, which then admit ρ^−½ at its tip. Equal values rule that
/// out.
void PanelCompletion::add_tip_constraints(const BoundaryState& slots,
                                          std::vector<Constraint>& constraints) const {
  const Border& border = *mesh_.border;
  for (Index face = 0; face < std::ssize(border.faces); ++face) {
    if (!border.corners[face].is_tip) continue;
    const Index loop = border.faces[face].loop;
    const Index previous = border.previous(face);
    const Index before = face_starts_[previous + 1] * order - 1;
    const Index after = face_starts_[face] * order;
    const auto is_given = [&](Given given) {
      return border.faces[previous].given == given && border.faces[face].given == given;
    };
    const auto constraint = [&](double of_u, double of_v) {
      constraints.push_back({loop,
                             {{2 * before, of_u},
                              {2 * after, -of_u},
                              {2 * before + 1, of_v},
                              {2 * after + 1, -of_v},
                              {slots.flux_slot(loop), after < before ? -of_v : 0}}});
    };
    if (is_given(Given::flux)) {
      // The condition already joins V across the tip, the more firmly the smaller a/b is. Only the unknown is
      // free.
      const Index robin = std::max(robin_of_panel_[before / order], robin_of_panel_[after / order]);
      constraint(1,
                 robin < 0 ? 0 : robin_[robin].sign[robin == robin_of_panel_[after / order] ? 0 : order - 1]);
      continue;
    }
    if (!is_given(Given::real_part)) constraint(1, 0);
    if (!is_given(Given::imaginary_part)) constraint(0, 1);
  }
}

std::vector<Constraint> PanelCompletion::constraints() const {
  const Border& border = *mesh_.border;
  const BoundaryState slots(mesh_, runs_);
  const std::vector<Run>& runs = runs_.runs;
  std::vector<Constraint> constraints;
  for (Index index = 0; index < std::ssize(runs); ++index) {
    const Run& run = runs[index];
    const bool is_whole = run.faces == border.loops[run.loop].end - border.loops[run.loop].first;
    if (is_whole && run.given == Given::flux && runs_.flux_scalars[run.loop] >= 0)
      constraints.push_back(
          {run.loop, {{slots.scalar_slot(run.scalar), 1}, {slots.outflow_slot(index), -1}}});
  }
  for (const Conductor& conductor : runs_.conductors) {
    if (conductor.runs.empty()) continue;
    const auto first = std::ranges::lower_bound(runs, conductor.loop, {}, &Run::loop);
    const auto end = std::ranges::upper_bound(runs, conductor.loop, {}, &Run::loop);
    const auto neighbour = [&](Index index, Index step) {
      return (first - runs.begin()) + (index - (first - runs.begin()) + step + (end - first)) % (end - first);
    };
    Constraint& constraint =
        constraints.emplace_back(Constraint{conductor.loop, {}, conductor.flux / scale_});
    for (const Index index : conductor.runs) {
      double ramp = 0;
      for_each_panel(runs[index], false, [&](Index panel) { ramp += 2 * mesh_.ramps[panel][1]; });
      constraint.terms.insert(constraint.terms.end(),
                              {{slots.outflow_slot(neighbour(index, 1)), 1},
                               {slots.scalar_slot(runs[neighbour(index, -1)].scalar), -1},
                               {slots.flux_slot(conductor.loop), ramp}});
    }
  }
  add_tip_constraints(slots, constraints);
  if (runs_.unknown_fluxes() > 0) {
    Constraint& no_net_flux = constraints.emplace_back(Constraint{-1, {}});
    for (Index loop = 0; loop < mesh_.loop_count(); ++loop)
      no_net_flux.terms.emplace_back(slots.flux_slot(loop), 1);
  }
  return constraints;
}

}  // namespace szego
