#include "panels/relation/layer_operator.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "numerics/box_tree.hpp"

namespace szego {
namespace {

// C₊f is this times the integral, and is subtracted.
constexpr Complex integral_factor{0, 1 / two_pi};
constexpr Index most_large_cells = 4;

SZEGO_VECTORISED Complex weighted_sum(const GroupValues& weights, const GroupValues& values) {
  double re = 0;
  double im = 0;
#pragma omp simd reduction(+ : re, im)
  for (int j = 0; j < order; ++j) {
    re += weights.re[j] * values.re[j] - weights.im[j] * values.im[j];
    im += weights.re[j] * values.im[j] + weights.im[j] * values.re[j];
  }
  return {re, im};
}

SZEGO_VECTORISED void add_multiple(const GroupValues& weights, Complex factor, GroupValues& sums) {
#pragma omp simd
  for (int j = 0; j < order; ++j) {
    sums.re[j] += weights.re[j] * factor.real() - weights.im[j] * factor.imag();
    sums.im[j] += weights.re[j] * factor.imag() + weights.im[j] * factor.real();
  }
}

/// The plain rule's weights, as the fast sum has them. z is from the panel's middle.
SZEGO_VECTORISED GroupValues plain_weights(const Panel& panel, const PointGroup& nodes, Complex z,
                                           double softening) {
  const AtNodes<double>& rule = gauss().weights;
  GroupValues weights;
  for (int j = 0; j < order; ++j)
    weights.set(j, times(rule[j] * panel.velocity[j], softened_inverse(nodes.offset(j) - z, softening)));
  return weights;
}

/// A sawtooth in the jump across a slit has almost no integral at the nodes, so least squares would let it
/// grow. The two faces give the same equation, so adding each face's last Legendre term to its own rows makes
/// their difference see it.
void damp_sawtooth(int node, GroupValues& weights) {
  const AtNodes<double>& last = gauss().to_legendre[order - 1];
  const double polynomial = last[node] / gauss().weights[node] / (order - 0.5);
  for (int j = 0; j < order; ++j) weights.set(j, weights[j] + polynomial * last[j] / integral_factor);
}

bool is_large(Range panels, const Mesh& mesh) { return most_large_cells * panels.size() > mesh.size(); }

template <class Items>
auto part_of(Items& items, Range range) {
  return std::span(items).subspan(range.first, range.size());
}

}  // namespace

Targets::Targets(const Mesh& mesh, Range own, std::span<const double> places)
    : panels(own), t(places.begin(), places.end()) {
  groups.assign(mesh.nodes.begin() + own.first, mesh.nodes.begin() + own.last);
  if (std::equal(t.begin(), t.end(), gauss().nodes.begin(), gauss().nodes.end())) return;
  std::vector<Complex> offsets(t.size());
  for (Index p = own.first; p < own.last; ++p) {
    const PanelMap map(mesh.panels[p]);
    std::transform(t.begin(), t.end(), offsets.begin(), [&](double at) { return map.point(at); });
    groups[p - own.first].set_offsets(offsets);
  }
}

LayerOperator::LayerOperator(const Mesh& mesh, const Targets& targets, double tolerance)
    : mesh_(mesh),
      targets_(targets),
      diagonal_(targets.size()),
      charges_(mesh.size()),
      sums_(targets.groups.size()) {
  for (const Cell& cell : mesh.border->cells) {
    const Range sources{mesh.first_panel(cell), mesh.end_panel(cell)};
    const Range own = sources.within(targets.panels);
    // All ranks share the moments of a large cell, even those that have no targets in it.
    if (own.size() == 0 && !is_large(sources, mesh)) continue;
    const Range groups = own.size() > 0
                             ? Range{own.first - targets.panels.first, own.last - targets.panels.first}
                             : Range{0, 0};
    cells_.push_back({sources, groups,
                      CauchySum(part_of(mesh.nodes, sources), part_of(targets.groups, groups), tolerance)});
    find_near_weights(cells_.back());
  }
  integrate(std::vector<Complex>(mesh.node_count(), 1), diagonal_, Precision::full);
  for (Index i = 0; i < targets.size(); ++i) {
    const Cell& cell = mesh.border->cell_of(mesh.face(targets.panels.first + i / targets.per_panel()));
    diagonal_[i] = (cell.is_unbounded ? 1.0 : 0.0) - integral_factor * diagonal_[i];
  }
}

void LayerOperator::prepare_low_precision(const Comm& comm) {
  for (CellSum& cell : cells_) {
    if (cell.low) return;
    cell.low.emplace(part_of(mesh_.nodes, cell.sources), part_of(targets_.groups, cell.targets),
                     CauchySum::low_precision_tolerance);
    if (comm.size() > 1 && is_large(cell.sources, mesh_))
      cell.low->share_moments({targets_.panels.first - cell.sources.first,
                               targets_.panels.last - cell.sources.first,
                               [comm](std::span<Index> values) { comm.max_each(values); },
                               [comm](std::span<double> values) { comm.sum_each(values); }});
  }
}

void LayerOperator::sum(Precision precision) const {
  for (const CellSum& cell : cells_)
    (precision == Precision::low ? cell.low.value() : cell.full)
        .apply(part_of(charges_, cell.sources), part_of(sums_, cell.targets));
}

void LayerOperator::add_near_weights(Index source, const PanelMap& map, Index target_panel) {
  const PointGroup& group = targets_.groups[target_panel - targets_.panels.first];
  const Complex shift = group.centre - map.nodes().centre;
  if (modulus(shift) > map.reach() + group.radius) return;
  const double softening = std::min(group.softening, map.nodes().softening);
  const bool is_own_slit = source == target_panel && targets_.per_panel() == order &&
                           mesh_.face(source).is_slit() &&
                           mesh_.cell_of(mesh_.twin(source)) == mesh_.cell_of(source);
  for (int i = 0; i < targets_.per_panel(); ++i) {
    const Complex z = group.offset(i) + shift;
    std::optional<Complex> t = source == target_panel ? targets_.t[i] : map.near_preimage(z);
    if (!t) continue;
    if (mesh_.are_back_to_back(source, target_panel)) t->imag(-0.0);
    const AtNodes<Complex> weights = map.near_weights(z, *t);
    GroupValues& correction =
        corrections_.emplace_back(plain_weights(mesh_.panels[source], map.nodes(), z, softening));
    for (int j = 0; j < order; ++j) correction.set(j, weights[j] - correction[j]);
    if (is_own_slit) damp_sawtooth(i, correction);
    near_.push_back({static_cast<int>(source),
                     static_cast<int>((target_panel - targets_.panels.first) * targets_.per_panel() + i)});
  }
}

void LayerOperator::find_near_weights(const CellSum& cell) {
  std::vector<Box> boxes;
  for (const PointGroup& group : part_of(targets_.groups, cell.targets))
    boxes.push_back(group.box(group.radius));
  const BoxTree tree(boxes);
  for (Index source = cell.sources.first; source < cell.sources.last; ++source) {
    const PanelMap map(mesh_.panels[source]);
    tree.for_each_meeting(map.nodes().box(map.reach()), [&](Index group) {
      add_near_weights(source, map, targets_.panels.first + cell.targets.first + group);
    });
  }
}

void LayerOperator::integrate(std::span<const Complex> f, std::span<Complex> out, Precision precision) const {
  const AtNodes<double>& rule = gauss().weights;
  for (Index p = 0; p < mesh_.size(); ++p) {
    for (int j = 0; j < order; ++j)
      charges_[p].set(j, times(rule[j] * mesh_.panels[p].velocity[j], f[p * order + j]));
  }
  sum(precision);
  for (Index g = 0; g < std::ssize(sums_); ++g) {
    for (int i = 0; i < targets_.per_panel(); ++i) out[g * targets_.per_panel() + i] = sums_[g][i];
  }
  GroupValues values;
  int loaded = -1;
  auto correction = corrections_.begin();
  for (const auto [source, target] : near_) {
    for (int j = 0; j < order && source != loaded; ++j) values.set(j, f[Index{source} * order + j]);
    loaded = source;
    out[target] += weighted_sum(*correction++, values);
  }
}

void LayerOperator::apply(std::span<const Complex> f, std::span<const Complex> f_at_targets,
                          std::span<Complex> out, Precision precision) const {
  integrate(f, out, precision);
  for (std::size_t i = 0; i < out.size(); ++i)
    out[i] = times(integral_factor, out[i]) + times(diagonal_[i], f_at_targets[i]);
}

void LayerOperator::add_adjoint(std::span<const Complex> y, std::span<Complex> f, Precision precision) const {
  const AtNodes<double>& rule = gauss().weights;
  const Index first = targets_.panels.first * order;
  for (Index p = 0; p < mesh_.size(); ++p) {
    for (int j = 0; j < order; ++j) charges_[p].set(j, times(integral_factor, std::conj(y[p * order + j])));
  }
  sum(precision);
  for (Index p = targets_.panels.first; p < targets_.panels.last; ++p) {
    for (int j = 0; j < order; ++j) {
      const Index node = p * order + j;
      f[node] += times(std::conj(diagonal_[node - first]), y[node]) -
                 std::conj(times(rule[j] * mesh_.panels[p].velocity[j], sums_[p - targets_.panels.first][j]));
    }
  }
  auto correction = corrections_.begin();
  for (auto entry = near_.begin(); entry != near_.end();) {
    const Index source = entry->source;
    GroupValues sums;
    for (; entry != near_.end() && entry->source == source; ++entry) {
      const Index node = first + entry->target;
      add_multiple(*correction++, charges_[node / order][static_cast<int>(node % order)], sums);
    }
    for (int j = 0; j < order; ++j) f[source * order + j] += std::conj(sums[j]);
  }
}

void LayerOperator::row(Index target, std::span<const Index> panels, std::span<Complex> out) const {
  if (by_target_.empty()) {
    by_target_.resize(targets_.size());
    for (int entry = 0; entry < std::ssize(near_); ++entry) by_target_[near_[entry].target].push_back(entry);
  }
  const PointGroup& group = targets_.groups[target / order];
  auto entry = by_target_[target].begin();
  for (Index k = 0; k < std::ssize(panels); ++k) {
    if (mesh_.cell_of(panels[k]) != mesh_.cell_of(targets_.panels.first + target / order)) {
      std::fill_n(&out[k * order], order, 0.0);
      continue;
    }
    const PointGroup& nodes = mesh_.nodes[panels[k]];
    const Complex z = group.offset(static_cast<int>(target % order)) + (group.centre - nodes.centre);
    GroupValues weights =
        plain_weights(mesh_.panels[panels[k]], nodes, z, std::min(group.softening, nodes.softening));
    for (; entry != by_target_[target].end() && near_[*entry].source <= panels[k]; ++entry) {
      if (near_[*entry].source == panels[k]) add_multiple(corrections_[*entry], 1, weights);
    }
    for (int j = 0; j < order; ++j) out[k * order + j] = times(integral_factor, weights[j]);
    if (panels[k] == targets_.panels.first + target / order)
      out[k * order + target % order] += diagonal_[target];
  }
}

}  // namespace szego
