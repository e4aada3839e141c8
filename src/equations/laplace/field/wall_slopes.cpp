// Integrals of f = u + iv along the walls. The Cauchy–Riemann equations and Green's identity give
//
//     ∂u/∂n = dv/ds,    ∫ |∇u|² dA = ∮ u dv,
//
// and Blasius's integral ∮ f′² dz gives the force.

#include "equations/laplace/field/wall_slopes.hpp"

#include <algorithm>
#include <array>
#include <optional>

namespace szego {
namespace {

constexpr double tolerance_of_pull = 1e-14;

}  // namespace

WallIntegrals::WallIntegrals(const PanelField& field) : field_(field), boundary_(field.boundary()) {
  const auto end_of = [&](Index panel, double t) { return interpolate(&boundary_.values[panel * order], t); };
  for (Index loop = 0; loop < std::ssize(boundary_.loops); ++loop) {
    const double flux = boundary_.loops[loop].flux;
    const Index end = boundary_.loops[loop].end;
    const Index wall = boundary_.loops[loop].wall;
    const Index first = boundary_.first_panel(loop);
    if (loop == 0 || wall != wall_of_panel_.back()) group_starts_.push_back(first);
    wall_of_panel_.resize(end, wall);
    const auto step_before = [&](Index panel) {
      return panel == first || panel == end ? end_of(first, -1) + Complex(0, flux) - end_of(end - 1, 1)
                                            : end_of(panel, -1) - end_of(panel - 1, 1);
    };
    const auto size = [&](Index panel) {
      return field.map(panel < first ? end - 1 : (panel < end ? panel : first)).nodes().radius;
    };
    for (Index panel = first; panel < end; ++panel) {
      AtNodes<Complex> change;
      for (int j = 0; j < order; ++j)
        change[j] = boundary_.values[panel * order + j] - boundary_.values[panel * order];
      // The shorter of two panels is the less accurate, and takes most of their step.
      const auto share = [&](Index other) { return size(other) / (size(other) + size(panel)); };
      const Complex rise = share(panel - 1) * step_before(panel) + share(panel + 1) * step_before(panel + 1);
      steps_.push_back({rise.imag(), step_before(panel).imag(), step_before(panel + 1).imag()});
      for (Complex& slope : slopes_.emplace_back(product(gauss().derivative, change.data())))
        slope += rise / 2.0;
    }
  }
  group_starts_.push_back(std::ssize(slopes_));
}

Complex WallIntegrals::derivative(Index panel, double t) const {
  return dot(gauss().interpolation(t), slopes_[panel].data()) / field_.map(panel).velocity(t) +
         field_.far_on(panel, t).derivative;
}

std::vector<WallSample> WallIntegrals::samples(Index wall, const Medium& medium) const {
  std::vector<WallSample> found;
  for (const Index loop : field_.loops_as_given()) {
    double start = 0;
    for (Index panel = boundary_.first_panel(loop); panel < boundary_.loops[loop].end; ++panel) {
      if ((boundary_.walls.empty() ? boundary_.loops[loop].wall : boundary_.walls[panel]) != wall) continue;
      AtNodes<double> speeds;
      std::ranges::transform(boundary_.panels[panel].velocity, speeds.begin(),
                             [&](Complex velocity) { return modulus(medium.from_plane(velocity)); });
      const AtNodes<double> to_end = product(gauss().upwind_to_end, speeds.data());
      start += dot(gauss().weights, speeds.data());
      for (int j = 0; j < order; ++j) {
        const Complex velocity = boundary_.panels[panel].velocity[j];
        const Value far = field_.far_on(panel, gauss().nodes[j]);
        const Complex f = boundary_.values[panel * order + j] + boundary_.shifts[panel] + far.f;
        found.push_back(
            {start - to_end[j], medium.from_plane(field_.map(panel).nodes().seen_from({}, j)),
             -times_i(medium.from_plane(velocity)) / speeds[j], gauss().weights[j] * speeds[j], f.real(),
             medium.sigma() * (slopes_[panel][j] + far.derivative * velocity).imag() / speeds[j]});
      }
    }
  }
  return found;
}

/// Between panels v takes small steps. They count where they are, since spread over a panel they would leave
/// an error of the first order.
double WallIntegrals::flux_weighted_by(Index panel, const AtNodes<double>& weight) const {
  const auto [spread, before, after] = steps_[panel];
  double sum = 0;
  for (int j = 0; j < order; ++j)
    sum += gauss().weights[j] * weight[j] * (slopes_[panel][j].imag() - spread / 2);
  static const std::array ends{gauss().interpolation(-1), gauss().interpolation(1)};
  return sum + (before * dot(ends[0], weight.data()) + after * dot(ends[1], weight.data())) / 2;
}

double WallIntegrals::energy() const {
  if (field_.far()) return not_a_number;
  // No net flux leaves, so a level in u adds nothing but rounding.
  const double level = (interpolate(boundary_.values.data(), -1) + boundary_.shifts[0]).real();
  double sum = 0;
  for (Index panel = 0; panel < std::ssize(slopes_); ++panel) {
    AtNodes<double> u;
    for (int j = 0; j < order; ++j)
      u[j] = (boundary_.values[panel * order + j] + boundary_.shifts[panel]).real() - level;
    sum += flux_weighted_by(panel, u);
  }
  return sum;
}

void WallIntegrals::add_pull(Panels sources, Panels targets, double factor,
                             std::span<Complex> integrals) const {
  if (*std::max_element(wall_of_panel_.begin() + targets.first, wall_of_panel_.begin() + targets.end) < 0)
    return;
  const auto groups_of = [&](Panels panels) {
    std::vector<PointGroup> groups;
    for (Index panel = panels.first; panel < panels.end; ++panel) groups.push_back(field_.map(panel).nodes());
    return groups;
  };
  const std::vector<PointGroup> from = groups_of(sources);
  const std::vector<PointGroup> to = groups_of(targets);
  std::vector<GroupValues> charges(from.size());
  std::vector<Box> reaches;
  for (Index p = sources.first; p < sources.end; ++p) {
    for (int j = 0; j < order; ++j) charges[p - sources.first].set(j, gauss().weights[j] * slopes_[p][j]);
    reaches.push_back(field_.map(p).nodes().box(field_.map(p).reach()));
  }
  std::vector<GroupValues> sums(to.size());
  CauchySum(from, to, tolerance_of_pull).apply(charges, sums);
  const BoxTree tree(reaches);
  for (std::size_t g = 0; g < to.size(); ++g) {
    tree.for_each_meeting(to[g].box(to[g].radius), [&](Index near) {
      const Index panel = sources.first + near;
      for (int i = 0; i < order; ++i) {
        const Complex z = to[g].offset(i) + (to[g].centre - from[near].centre);
        const std::optional<Complex> t = field_.map(panel).near_preimage(z);
        if (!t) continue;
        const AtNodes<Complex> weights = field_.map(panel).weights_of_derivative(z, *t);
        for (int j = 0; j < order; ++j) {
          const Complex plain =
              charges[near][j] *
              softened_inverse(from[near].offset(j) - z, std::min(from[near].softening, to[g].softening));
          sums[g].set(
              i, sums[g][i] + weights[j] * slopes_[panel][j] / boundary_.panels[panel].velocity[j] - plain);
        }
      }
    });
    const Index panel = targets.first + static_cast<Index>(g);
    if (wall_of_panel_[panel] < 0) continue;
    for (int i = 0; i < order; ++i)
      integrals[wall_of_panel_[panel]] +=
          factor * gauss().weights[i] * slopes_[panel][i] * sums[g][i] / Complex(0, two_pi);
  }
}

void WallIntegrals::add_pulls_among(Index first_group, Index end_group, double factor,
                                    std::span<Complex> integrals) const {
  if (end_group - first_group < 2) return;
  const Index middle = (first_group + end_group) / 2;
  const Panels first{group_starts_[first_group], group_starts_[middle]};
  const Panels second{group_starts_[middle], group_starts_[end_group]};
  add_pull(first, second, factor, integrals);
  add_pull(second, first, factor, integrals);
  add_pulls_among(first_group, middle, factor, integrals);
  add_pulls_among(middle, end_group, factor, integrals);
}

/// With f = g + h, where g comes from a wall itself, g′² has no residue. So ∮ f′² dz = 2 ∮ h′ df.
void WallIntegrals::add_blasius_integrals(double factor, std::span<Complex> integrals) const {
  add_pulls_among(0, std::ssize(group_starts_) - 1, 2 * factor, integrals);
}

}  // namespace szego
