// With the domain on the left of its loops, and z tending to the target ζ from within it,
//
//     (f − C₊f)(ζ) = f(ζ) − lim (1/2πi) ∮ f(w) dw/(w − z).
//
// The integral is Gauss's rule on every panel, by the fast multipole sum, plus a sparse correction that
// swaps in the exact weights of the panels near ζ. The factor of f(ζ) is taken from the same rule applied
// to f = 1, so that the operator is exact for a constant.

#include "kernels/layer_operator.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>
#include <utility>

#include "base/numerics/box_tree.hpp"
#include "kernels/spread_sum.hpp"

namespace szego {
namespace {

// C₊f is this times the integral, and is subtracted.
constexpr Complex integral_factor{0, 1 / two_pi};
// Rounding can put one side of a cusp this far in front of the other.
constexpr double crossing_at_cusp = 1e-4;
// Outside the ellipse of this size, the plain rule has five digits for any polynomial.
constexpr double ellipse_of_low_precision = 2.35;
constexpr double share_for_plain_rule = 0.03;
// Pairs of one shape differ in their rounding.
constexpr double finest_with_shared_weights = 5e-15;
constexpr double finest_without_diagonal = 5e-13;

/// Outside the ellipse of this size the plain rule meets the tolerance, for an f whose last Legendre
/// coefficients are below the root of it.
double near_ellipse_for(double tolerance) {
  const double radius = std::pow(share_for_plain_rule * tolerance, -0.5 / order);
  return std::clamp(radius + 1 / radius, ellipse_of_low_precision, near_ellipse);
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

/// For two panels on one line or arc: the source's bend, and its t at the target's ends. Their weights depend
/// on nothing else.
std::optional<std::array<double, 3>> shape_of_pair(const Layout& layout, const Span& from, double bend,
                                                   const Span& to) {
  const Face& face = layout.faces[from.face];
  if (from.face != to.face || from.power > 1 || to.power > 1 || face.edge.shape() != nullptr ||
      std::isnan(bend) || face.is_slit() || hides_sawtooth(layout, from))
    return std::nullopt;
  return std::array{bend, from.t_at(to.from_end, to.from_end ? to.far : to.near),
                    from.t_at(to.from_end, to.from_end ? to.near : to.far)};
}

GroupValues values_on(std::span<const Complex> f, Index panel) {
  GroupValues values;
  for (int j = 0; j < order; ++j) values.set(j, f[panel * order + j]);
  return values;
}

}  // namespace

Targets::Targets(const MeshPart& part, std::span<const double> places)
    : t(places.begin(), places.end()),
      are_nodes_(std::ranges::equal(t, gauss().nodes)),
      nodes_(part.mesh.nodes) {
  if (are_nodes_) return;
  between_ = part.mesh.nodes;
  std::vector<Complex> offsets(t.size());
  for (Index panel = 0; panel < part.mesh.size(); ++panel) {
    const PanelMap map(part.mesh.panels[panel]);
    std::ranges::transform(t, offsets.begin(), [&](double at) { return map.point(at); });
    between_[panel].set_offsets(offsets);
  }
}

LayerOperator::LayerOperator(const MeshPart& part, std::span<const double> places, double tolerance)
    : part_(part),
      mesh_(part.mesh),
      targets_(part, places),
      near_ellipse_(near_ellipse_for(tolerance)),
      shares_weights_(tolerance >= finest_with_shared_weights),

      diagonal_(targets_.size()),
      charges_(part.mesh.size()),
      sums_(part.mesh.size()),
      at_ghosts_(part.ghosts.size()) {
  std::vector<Index> cells;
  for (Index panel = 0; panel < mesh_.size(); ++panel) cells.push_back(mesh_.cell_of(panel));
  sum_.emplace(spread_sum(part.comm, mesh_.nodes, cells, targets_.groups(), cells, tolerance));
  part.comm.agree([&] { find_near_weights(); });
  // On lines and arcs it is exact but for rounding, which only a fine tolerance can see.
  if (tolerance >= finest_without_diagonal &&
      std::ranges::none_of(mesh_.layout->faces, [&](const Face& face) {
        return std::isnan(face.edge.sweep()) || face.is_slit() ||
               !mesh_.layout->cell_of(face).medium.is_isotropic();
      })) {
    std::ranges::fill(diagonal_, 1.0);
    return;
  }
  integrate(std::array{Load{std::vector<Complex>(mesh_.node_count(), 1), diagonal_}}, Precision::full);

  for (Index i = 0; i < targets_.size(); ++i) {
    const Cell& cell = mesh_.layout->cell_of(mesh_.face(i / targets_.per_panel()));
    diagonal_[i] = (cell.is_unbounded ? 1.0 : 0.0) - integral_factor * diagonal_[i];
  }
}

LayerOperator::LayerOperator(const MeshPart& part, const LayerOperator& whole, std::vector<Complex> diagonal)
    : part_(part),
      mesh_(part.mesh),
      targets_(part, gauss().nodes),
      near_ellipse_(whole.near_ellipse_),
      shares_weights_(whole.shares_weights_),
      diagonal_(std::move(diagonal)) {
  find_near_weights();
}

double LayerOperator::reach_of(const Panel& panel, const PanelMap& map) const {
  constexpr double beyond_last_node = 1.02;
  return panel.bend == 0 ? std::min(map.reach(), beyond_last_node * map.reach(near_ellipse_)) : map.reach();
}

std::vector<LayerOperator::NearTarget> LayerOperator::near_targets(Index source, const Panel& panel,
                                                                   const PanelMap& map, Index target) {
  const PointGroup& group = targets_.groups()[target];
  const Complex shift = group.centre - map.nodes().centre;
  if (modulus(shift) > reach_of(panel, map) + group.radius) return {};
  std::vector<NearTarget> found;
  const double softening = std::min(group.softening, map.nodes().softening);

  const bool is_damped =
      source == target && targets_.are_nodes() && hides_sawtooth(*mesh_.layout, mesh_.spans[target]);
  const bool is_behind = are_back_to_back(*mesh_.layout, part_.span(source), mesh_.spans[target]);
  const bool is_at_cusp = share_a_cusp(*mesh_.layout, part_.span(source), mesh_.spans[target]);
  for (int i = 0; i < targets_.per_panel(); ++i) {
    const Complex z = group.offset(i) + shift;
    std::optional<Complex> t = source == target ? targets_.t[i] : map.near_preimage(z);
    if (!t || ellipse_size(*t) > near_ellipse_) continue;
    if (is_behind || (is_at_cusp && t->imag() >= 0 && t->imag() < crossing_at_cusp)) t->imag(-0.0);
    const AtNodes<Complex> weights = map.near_weights(z, *t);
    GroupValues correction = plain_weights(panel, map.nodes(), z, softening);
    for (int j = 0; j < order; ++j) correction.set(j, weights[j] - correction[j]);
    if (is_damped) damp_sawtooth(i, correction);
    const bool is_close = ellipse_size(*t) < ellipse_of_low_precision;
    found.push_back({i, is_close, near_[is_close ? 0 : 1].keep(correction)});
  }
  return found;
}

void LayerOperator::find_near_weights() {
  std::vector<Box> boxes;
  boxes.reserve(mesh_.size());
  for (const PointGroup& group : targets_.groups()) boxes.push_back(group.box(group.radius));
  const BoxTree tree(boxes);
  std::map<std::array<double, 3>, std::vector<NearTarget>> known;
  const auto add_source = [&](Index source, const Panel& panel) {
    const PanelMap map(panel);
    const Span& span = part_.span(source);
    tree.for_each_meeting(map.nodes().box(reach_of(panel, map)), [&](Index own) {
      if (mesh_.cell_of(own) != mesh_.layout->faces[span.face].cell) return;
      const auto add = [&](const std::vector<NearTarget>& found) {
        for (const auto& [target, is_close, correction] : found)
          near_[is_close ? 0 : 1].add(source, own * targets_.per_panel() + target, *correction);
      };
      const auto shape =
          shares_weights_ ? shape_of_pair(*mesh_.layout, span, panel.bend, mesh_.spans[own]) : std::nullopt;
      if (!shape) return add(near_targets(source, panel, map, own));
      const auto [entry, is_new] = known.try_emplace(*shape);
      if (is_new) entry->second = near_targets(source, panel, map, own);
      add(entry->second);
    });
  };
  for (Index source = 0; source < mesh_.size(); ++source) add_source(source, mesh_.panels[source]);
  for (Index ghost = 0; ghost < std::ssize(part_.ghosts); ++ghost)
    add_source(mesh_.size() + ghost, make_panel(*mesh_.layout, part_.ghosts[ghost]));
}

void LayerOperator::integrate(std::span<const Load> loads, Precision precision) const {
  const AtNodes<double>& rule = gauss().weights;
  const Index count = std::ssize(loads);
  const Index ghosts = std::ssize(part_.ghosts);
  charges_.resize(std::max(std::ssize(charges_), mesh_.size() * count));
  sums_.resize(charges_.size());
  at_ghosts_.resize(std::max(std::ssize(at_ghosts_), ghosts * count));
  for (Index load = 0; load < count; ++load) {
    const std::span<const Complex> f = loads[load].f;
    for (Index panel = 0; panel < mesh_.size(); ++panel) {
      if (part_.comm.size() > 1) sums_[panel] = values_on(f, panel);
      for (int j = 0; j < order; ++j)
        charges_[panel * count + load].set(
            j, times(rule[j] * mesh_.panels[panel].velocity[j], f[panel * order + j]));
    }
    part_.with_ghosts->fetch(sums_.data(), at_ghosts_.data() + load * ghosts, sizeof(GroupValues));
  }
  sum_->apply(charges_, sums_, {}, precision, loads.size());
  for (Index panel = 0; panel < mesh_.size(); ++panel) {
    for (Index load = 0; load < count; ++load) {
      for (int i = 0; i < targets_.per_panel(); ++i)
        loads[load].out[panel * targets_.per_panel() + i] = sums_[panel * count + load][i];
    }
  }
  for (const NearCorrections& near : std::span(near_).first(precision == Precision::low ? 1 : 2)) {
    // A source's corrections stay in the cache from one load to the next.
    for (Index k = 0; k < near.source_count(); ++k) {
      const Index source = near.source(k);
      for (Index load = 0; load < count; ++load)
        near.add_from(k,
                      source < mesh_.size() ? values_on(loads[load].f, source)
                                            : at_ghosts_[load * ghosts + source - mesh_.size()],
                      loads[load].out.data());
    }
  }
}

void LayerOperator::apply(std::span<const Load> loads, Precision precision) const {
  integrate(loads, precision);
  const Index count = targets_.per_panel();
  std::vector<AtNodes<double>> interpolations;
  if (!targets_.are_nodes()) {
    for (Index i = 0; i < count; ++i) interpolations.push_back(gauss().interpolation(targets_.t[i]));
  }
  for (const auto& [f, out] : loads) {
    for (Index panel = 0, i = 0; panel < mesh_.size(); ++panel) {
      const Complex* values = &f[panel * order];
      for (Index k = 0; k < count; ++k, ++i)
        out[i] = times(integral_factor, out[i]) +
                 times(diagonal_[i], interpolations.empty() ? values[k] : dot(interpolations[k], values));
    }
  }
}

void LayerOperator::add_adjoint(std::span<const Complex> y, std::span<Complex> f, Precision precision) const {
  const AtNodes<double>& rule = gauss().weights;
  for (Index panel = 0; panel < mesh_.size(); ++panel) {
    for (int j = 0; j < order; ++j)
      charges_[panel].set(j, times(integral_factor, std::conj(y[panel * order + j])));
  }
  sum_->apply(charges_, sums_, {}, precision);
  for (Index panel = 0; panel < mesh_.size(); ++panel) {
    for (int j = 0; j < order; ++j)
      f[panel * order + j] += times(std::conj(diagonal_[panel * order + j]), y[panel * order + j]) -
                              std::conj(times(rule[j] * mesh_.panels[panel].velocity[j], sums_[panel][j]));
  }
  const auto add_to = [&](Index panel, const GroupValues& sums) {
    for (int j = 0; j < order; ++j) f[panel * order + j] += std::conj(sums[j]);
  };
  std::ranges::fill(at_ghosts_, GroupValues{});
  for (const NearCorrections& near : std::span(near_).first(precision == Precision::low ? 1 : 2)) {
    for (Index k = 0; k < near.source_count(); ++k) {
      const Index ghost = near.source(k) - mesh_.size();
      const GroupValues sums = near.transposed_at(k, charges_.data());
      if (ghost < 0) {
        add_to(near.source(k), sums);
      } else {
        for (int j = 0; j < order; ++j) at_ghosts_[ghost].set(j, at_ghosts_[ghost][j] + sums[j]);
      }
    }
  }
  if (part_.comm.size() == 1) return;
  std::ranges::fill(sums_, GroupValues{});
  part_.with_ghosts->add_back(at_ghosts_.data(), sums_.data(), sizeof(GroupValues));
  for (Index panel = 0; panel < mesh_.size(); ++panel) add_to(panel, sums_[panel]);
}

void LayerOperator::block(std::span<const Index> own_nodes, std::span<const Index> sources,
                          std::span<Complex> out) const {
  auto next = out.begin();
  for (const Index node : own_nodes) {
    const PointGroup& group = mesh_.nodes[node / order];
    const Index cell = mesh_.cell_of(node / order);

    for (auto source = sources.begin(); source != sources.end();) {
      const Index panel = *source / order;
      GroupValues weights;
      if (mesh_.cell_of(panel) == cell) {
        const PointGroup& nodes = mesh_.nodes[panel];
        const Complex z = group.offset(static_cast<int>(node % order)) + (group.centre - nodes.centre);
        weights = plain_weights(mesh_.panels[panel], nodes, z, std::min(group.softening, nodes.softening));
      }
      for (const NearCorrections& near : near_) near.add_entry(panel, node, weights);
      for (; source != sources.end() && *source / order == panel; ++source)
        *next++ = times(integral_factor, weights[static_cast<int>(*source % order)]) +
                  (*source == node ? diagonal_[node] : 0);
    }
  }
}

}  // namespace szego
