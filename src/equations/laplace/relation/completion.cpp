// f = U + iV on the boundary, from one real unknown x at each node. Where U or V is given, x is the
// other. Under a·u + b·∂u/∂n = data, the Cauchy–Riemann equations give
//
//     b·dV/ds + a·U = data,    with U = x ∓ V if a is not 0, and otherwise U = x.
//
// That is integrated backwards along each arc of such conditions, one panel at a time, by an upwind
// Galerkin step. The sign makes the step stable.

#include "equations/laplace/relation/completion.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

#include "base/numerics/dense.hpp"

namespace szego {

PanelCompletion::PanelCompletion(const Border& border, const MeshPart& part, const DofMap& dofs, double scale)
    : border_(border),
      mesh_(part.mesh),
      dofs_(dofs),
      scale_(scale),
      data_(mesh_.node_count()),
      robin_of_panel_(mesh_.size(), -1),
      known_fluxes_(mesh_.loop_count()) {
  part.comm.agree([&] {
    for (Index panel = 0; panel < mesh_.size(); ++panel) sample(panel);
  });
  find_known_fluxes(part);
  for (const Conductor& conductor : dofs.conductors) {
    // Its constant is measured from the level of its host.
    const Cell& host = border_.cells[border_.cell_of_loop(conductor.loop)];
    for (const Index face : conductor.faces) {
      const double step =
          (border_.known(host).level - border_.known(border_.cell_of(border_.faces[face])).level).real() /
          scale;
      for (Index node = mesh_.face_starts[face] * order; node < mesh_.face_starts[face + 1] * order; ++node)
        data_[node] += step;
    }
  }
}

void PanelCompletion::find_known_fluxes(const MeshPart& part) {
  std::vector<double> of_data(mesh_.loop_count());
  for (Index panel = 0; panel < mesh_.size(); ++panel) {
    const Index loop = mesh_.loop_of(panel);
    if (border_.on(mesh_.face(panel)).given == Given::flux && part.keeps[loop])
      of_data[loop] += dot(gauss().weights, &data_[panel * order]);
  }
  part.comm.sum_each(of_data);
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop)
    known_fluxes_[loop] = dofs_.flux_scalars[loop] < 0 ? of_data[loop] : 0;
  for (const Conductor& conductor : dofs_.conductors) {
    if (conductor.is_whole_loop)
      known_fluxes_[conductor.loop] =
          conductor.flux / scale_ / border_.cells[border_.cell_of_loop(conductor.loop)].sigma();
  }
  for (const Index loop : dofs_.derived_fluxes) derive_flux(loop, of_data);
}

void PanelCompletion::derive_flux(Index loop, std::span<const double> of_data) {
  const Face& face = border_.faces[border_.loops[loop].first];
  const Cell& cell = border_.cell_of(face);
  if (loop == cell.first_loop && !cell.is_unbounded) {
    known_fluxes_[loop] =
        -std::reduce(known_fluxes_.begin() + loop + 1, known_fluxes_.begin() + cell.end_loop);
    return;
  }
  const Face& twin = border_.faces[face.twin];
  if (face.role == Role::neumann_side) {
    known_fluxes_[loop] -= contrast(face) * known_fluxes_[twin.loop];
  } else {
    known_fluxes_[loop] = (of_data[twin.loop] - known_fluxes_[twin.loop]) / contrast(twin);
  }
}

double PanelCompletion::contrast(const Face& face) const {
  return border_.cell_of(border_.faces[face.twin]).sigma() / border_.cell_of(face).sigma();
}

void PanelCompletion::sample(Index panel) {
  const Face& face = mesh_.face(panel);
  const auto [data, a, b, noise] = sample_panel(border_, mesh_.spans[panel], gauss().nodes);
  double* kept = &data_[panel * order];
  const auto speed = [&](int j) { return modulus(mesh_.panels[panel].velocity[j]); };
  for (int j = 0; j < order; ++j) kept[j] = data[j] / scale_;
  if (border_.on(face).given != Given::flux) return;
  if (!border_.on(face).is_robin) {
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
void PanelCompletion::for_each_panel(const ConditionArc& arc, bool backwards, const Visit& visit) const {
  const Loop& loop = border_.loops[arc.loop];
  const Index first = mesh_.loop_starts[arc.loop];
  const Index around = mesh_.loop_starts[arc.loop + 1] - first;
  const Index start = mesh_.face_starts[arc.first_face];
  const Index end_face = arc.first_face + arc.faces;
  const Index end = end_face <= loop.end ? mesh_.face_starts[end_face]
                                         : mesh_.face_starts[end_face - loop.end + loop.first] + around;
  for (Index step = 0; step < end - start; ++step) {
    const Index panel = backwards ? end - 1 - step : start + step;
    visit(panel < first + around ? panel : panel - around);
  }
}

double PanelCompletion::step(Index panel, const double* x, const AtNodes<double>& outside, bool with_data,
                             double rise, double inflow, Complex* f) const {
  const GaussRule& rule = gauss();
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
      slope[j] += robin.a[j] * (robin.sign[j] * inflow - x[j] + outside[j]) - robin.b[j] * rise;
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
                                       AtNodes<double>& outside, double& rise) const {
  const GaussRule& rule = gauss();
  const Index which = robin_of_panel_[panel];
  double inflow = outflow;
  AtNodes<double> conjugate;
  for (int j = 0; j < order; ++j) {
    x[j] += f[j].real();
    inflow += conjugate[j] = f[j].imag() - (which < 0 ? 0 : robin_[which].sign[j] * f[j].real());
  }
  if (which < 0) {
    rise = 2 * outflow;
    for (int j = 0; j < order; ++j) rise += conjugate[j] * (1 - rule.nodes[j]);
    outside.fill(0);
    return inflow;
  }
  const RobinPanel& robin = robin_[which];
  AtNodes<double> slope = transposed_product(rule.upwind_to_end, conjugate.data());
  for (int j = 0; j < order; ++j) slope[j] = -slope[j] - outflow * rule.weights[j];
  slope = transposed_product(robin.inverse, slope.data());
  rise = 0;
  for (int j = 0; j < order; ++j) {
    inflow += robin.a[j] * robin.sign[j] * slope[j];
    x[j] -= outside[j] = robin.a[j] * slope[j];
    rise -= robin.b[j] * slope[j];
  }
  return inflow;
}

double PanelCompletion::square_of(const ConditionArc& arc, double scalar, double level) const {
  const AtNodes<double> zeros{};
  AtNodes<double> outside;
  outside.fill(level);
  double sum = 0;
  for_each_panel(arc, true, [&](Index panel) {
    AtNodes<Complex> f;
    f.fill(scalar + level);
    if (arc.given == Given::flux) scalar = step(panel, zeros.data(), outside, false, 0, scalar, f.data());
    for (int j = 0; j < order; ++j) sum += squared(mesh_.weights[panel * order + j] * f[j]);
  });
  return sum;
}

void PanelCompletion::complete(const ConditionArc& arc, std::span<const double> x, bool with_data,
                               BoundaryState& state) const {
  const Role role = border_.faces[arc.first_face].role;
  const double flux = state.fluxes()[arc.loop];
  const double step_in_level = state.scalar(arc.other_level) - state.scalar(arc.own_level);
  double constant = state.scalar(arc.scalar);
  AtNodes<double> outside;
  outside.fill(step_in_level);
  for_each_panel(arc, true, [&](Index panel) {
    const double* unknown = &x[panel * order];
    Complex* f = &state.f()[panel * order];
    const Index twin = role == Role::neumann_side || role == Role::dirichlet_side ? mesh_.twin(panel) : -1;
    if (role == Role::dirichlet_side) {
      for (int j = 0; j < order; ++j) outside[j] = step_in_level + x[(twin + 1) * order - 1 - j];
    }
    if (arc.given != Given::flux) {
      for (int j = 0; j < order; ++j) {
        const double given = constant + outside[j] + (with_data ? data_[panel * order + j] : 0);
        f[j] = arc.given == Given::real_part ? Complex(given, unknown[j]) : Complex(unknown[j], given);
      }
      return;
    }
    const double share = role == Role::neumann_side ? contrast(mesh_.face(panel)) : 0;
    const double rise = flux * mesh_.ramps[panel][1] +
                        (share > 0 ? share * state.fluxes()[mesh_.loop_of(twin)] * mesh_.ramps[twin][1] : 0);
    state[state.start_slot(mesh_.spans[panel].face)] = constant =
        step(panel, unknown, outside, with_data, rise, constant, f);
    if (share > 0) {
      for (int j = 0; j < order; ++j)
        f[j] += Complex(0, share * state.f()[(twin + 1) * order - 1 - j].imag());
    }
  });
}

void PanelCompletion::complete_transpose(const ConditionArc& arc, BoundaryState& state,
                                         std::span<double> x) const {
  const Role role = border_.faces[arc.first_face].role;
  double constant = 0;
  double step_in_level = 0;
  for_each_panel(arc, false, [&](Index panel) {
    double* unknown = &x[panel * order];
    const Complex* f = &state.f()[panel * order];
    const Index twin = role == Role::neumann_side || role == Role::dirichlet_side ? mesh_.twin(panel) : -1;
    AtNodes<double> outside;
    if (arc.given == Given::flux) {
      const Index face = mesh_.spans[panel].face;
      double rise = 0;
      constant += mesh_.face_starts[face] == panel ? state[state.start_slot(face)] : 0;
      constant = step_transpose(panel, f, constant, unknown, outside, rise);
      state.fluxes()[arc.loop] += rise * mesh_.ramps[panel][1];
      if (role == Role::neumann_side) {
        const double share = contrast(mesh_.face(panel));
        state.fluxes()[mesh_.loop_of(twin)] += share * rise * mesh_.ramps[twin][1];
        for (int j = 0; j < order; ++j)
          state.f()[(twin + 1) * order - 1 - j] += Complex(0, share * f[j].imag());
      }
    } else {
      for (int j = 0; j < order; ++j) {
        unknown[j] += arc.given == Given::real_part ? f[j].imag() : f[j].real();
        constant += outside[j] = arc.given == Given::real_part ? f[j].real() : f[j].imag();
      }
    }
    if (arc.own_level != arc.other_level) step_in_level += std::reduce(outside.begin(), outside.end());
    if (role == Role::dirichlet_side) {
      for (int j = 0; j < order; ++j) x[(twin + 1) * order - 1 - j] += outside[j];
    }
  });
  for (const auto& [scalar, change] :
       {std::pair(arc.scalar, constant), {arc.other_level, step_in_level}, {arc.own_level, -step_in_level}}) {
    if (scalar >= 0) x[mesh_.node_count() + scalar] += change;
  }
}

void PanelCompletion::apply(std::span<const double> x, bool with_data, BoundaryState& state) const {
  const std::span<const double> scalars = x.subspan(mesh_.node_count());
  for (Index scalar = 0; scalar < std::ssize(scalars); ++scalar)
    state[state.scalar_slot(scalar)] = scalars[scalar];
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop) {
    const Index scalar = dofs_.flux_scalars[loop];
    state.fluxes()[loop] = scalar >= 0 ? scalars[scalar] : (with_data ? known_fluxes_[loop] : 0);
  }
  // A Neumann side needs its twin's W.
  for (const bool is_neumann_side : {false, true}) {
    for (const ConditionArc& arc : dofs_.arcs) {
      if ((border_.faces[arc.first_face].role == Role::neumann_side) == is_neumann_side)
        complete(arc, x, with_data, state);
    }
  }
  const AtNodes<double>& t = gauss().nodes;
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop) {
    const double flux = state.fluxes()[loop];
    if (flux == 0) continue;
    for (Index panel = mesh_.loop_starts[loop]; panel < mesh_.loop_starts[loop + 1]; ++panel) {
      const auto [ramp, slope] = mesh_.ramps[panel];
      for (int j = 0; j < order; ++j)
        state.f()[panel * order + j] += Complex(0, flux * (ramp + slope * t[j]));
    }
  }
}

void PanelCompletion::apply_transpose(BoundaryState& state, std::span<double> x) const {
  const AtNodes<double>& t = gauss().nodes;
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop) {
    for (Index panel = mesh_.loop_starts[loop];
         panel < mesh_.loop_starts[loop + 1] && dofs_.flux_scalars[loop] >= 0; ++panel) {
      const auto [ramp, slope] = mesh_.ramps[panel];
      double on_ramp = 0;
      for (int j = 0; j < order; ++j) on_ramp += state.f()[panel * order + j].imag() * (ramp + slope * t[j]);
      state.fluxes()[loop] += on_ramp;
    }
  }
  apply_transpose_without_ramps(state, x);
}

void PanelCompletion::apply_transpose_without_ramps(BoundaryState& state, std::span<double> x) const {
  std::fill_n(x.begin(), mesh_.node_count(), 0.0);
  const std::span<double> scalars = x.subspan(mesh_.node_count());
  for (Index scalar = 0; scalar < std::ssize(scalars); ++scalar) scalars[scalar] = state.scalar(scalar);
  for (const bool is_neumann_side : {true, false}) {
    for (const ConditionArc& arc : dofs_.arcs) {
      if ((border_.faces[arc.first_face].role == Role::neumann_side) == is_neumann_side)
        complete_transpose(arc, state, x);
    }
  }
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop) {
    if (dofs_.flux_scalars[loop] >= 0) scalars[dofs_.flux_scalars[loop]] += state.fluxes()[loop];
  }
}

SparseRow PanelCompletion::row_of(const SparseRow& terms, BoundaryState& state, std::span<double> x) const {
  // Neumann sides sort first.
  std::set<std::pair<bool, Index>> arcs;
  std::set<Index> loops;
  std::set<Index> scalars;
  for (const auto& [slot, factor] : terms) {
    const Index loop = state.loop_of(mesh_, dofs_, slot);
    loops.insert(loop);
    if (const Index scalar = slot - state.scalar_slot(0); scalar >= 0) {
      x[mesh_.node_count() + scalar] += factor;
      scalars.insert(scalar);
      continue;
    }
    state[slot] += factor;
    if (const Index node = slot / 2; node < mesh_.node_count() && slot % 2 == 1) {
      const auto [ramp, slope] = mesh_.ramps[node / order];
      state.fluxes()[loop] += factor * (ramp + slope * gauss().nodes[node % order]);
    }
    const Index own = state.face_of(mesh_, slot);
    if (own < 0) continue;
    for (const Index face : {own, border_.faces[own].is_interface() ? border_.faces[own].twin : own})
      arcs.emplace(border_.faces[face].role != Role::neumann_side, dofs_.arc_of_face[face]);
  }
  for (const auto& [is_later, arc] : arcs) complete_transpose(dofs_.arcs[arc], state, x);

  SparseRow row;
  const auto take = [&](Index unknown) {
    if (x[unknown] != 0) row.emplace_back(unknown, std::exchange(x[unknown], 0));
  };
  for (const auto& [is_later, number] : arcs) {
    const ConditionArc& arc = dofs_.arcs[number];
    loops.insert(arc.loop);
    scalars.insert({arc.scalar, arc.own_level, arc.other_level});
    for_each_panel(arc, false, [&](Index panel) {
      for (Index node = panel * order; node < (panel + 1) * order; ++node) take(node);
      std::fill_n(&state.f()[panel * order], order, 0.0);
    });
  }
  for (const Index loop : loops) {
    const double flux = std::exchange(state.fluxes()[loop], 0);
    if (dofs_.flux_scalars[loop] < 0) continue;
    x[mesh_.node_count() + dofs_.flux_scalars[loop]] += flux;
    scalars.insert(dofs_.flux_scalars[loop]);
  }
  scalars.erase(-1);
  for (const Index scalar : scalars) take(mesh_.node_count() + scalar);
  for (const auto& [slot, factor] : terms) state[slot] = 0;
  std::ranges::sort(row);
  return row;
}

PanelCompletion::LocalValues PanelCompletion::on_panel(Index panel, const AtNodes<double>& x,
                                                       const AtNodes<double>& x_of_twin,
                                                       double inflow) const {
  const Face& face = mesh_.face(panel);
  LocalValues values;
  AtNodes<double> outside;
  std::ranges::reverse_copy(x_of_twin, outside.begin());
  if (border_.on(face).given == Given::flux) {
    values.outflow = step(panel, x.data(), outside, false, 0, inflow, values.f.data());
  } else {
    for (int j = 0; j < order; ++j)
      values.f[j] =
          border_.on(face).given == Given::real_part ? Complex(outside[j], x[j]) : Complex(x[j], outside[j]);
  }
  if (face.role != Role::dirichlet_side) return values;
  const double share = contrast(border_.faces[face.twin]);
  for (int j = 0; j < order; ++j)
    values.f_of_twin[j] = {x_of_twin[j], share * values.f[order - 1 - j].imag()};
  return values;
}

}  // namespace szego
