// Evaluates Cauchy's integral formula, as BoundaryRepresentation states it, by the fast sum and the near
// weights of the panels beside a point. The same sum for the density 1 is the winding number,
//
//     (1/2πi) ∮ dζ/(ζ − z) = 1 inside a bounded domain, and 0 outside it.
//
// Very near a panel, f is that panel's own polynomial, continued to a complex t.

#include "equations/laplace/field/panel_field.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <tuple>

#include "base/cauchy/logarithm_tree.hpp"

namespace szego {
namespace {

constexpr Complex over_two_pi_i{0, -1 / two_pi};

constexpr std::size_t points_per_batch = 1 << 16;
// Within this ellipse a panel's own polynomial is evaluated. It magnifies the error by at most 2.2, while the
// integral's derivative would magnify the small steps between panels without bound.
constexpr double polynomial_ellipse = 2.0025;
// A point this near to the boundary, relative to the outline, is on it.
constexpr double boundary_slack = 1e-13;
// A panel whose last coefficients are this share of the change along it holds a singularity.
constexpr double singular_tail = 1e-5;
// Fourth powers of larger distances overflow.
constexpr double furthest = 1e70;

/// A power panel stands still at its vertex, so its direction is taken a little way along.
Complex normal_of(const PanelMap& map, double t) {
  const double last = map.is_power_panel() ? gauss().nodes[order - 1] : 1;
  const Complex velocity = map.velocity(std::clamp(t, -last, last));
  return -times_i(velocity) / modulus(velocity);
}

/// Σ flux·log(z − base)/2π, with its derivative.
class LoopLogarithms {
 public:
  LoopLogarithms(const BoundaryRepresentation& boundary, double extent) {
    std::vector<ExtendedPoint> bases;
    std::vector<double> fluxes;
    for (const BoundaryRepresentation::Loop& loop : boundary.loops) {
      if (loop.flux == 0) continue;
      bases.push_back(loop.base);
      fluxes.push_back(loop.flux / two_pi);
    }
    if (bases.empty()) return;
    charges_ = tree_.emplace(bases, extent).in_groups([&](Index k) { return fluxes[k]; });
    tree_->set_charges(charges_, Expansion::most_terms);
    level_ = std::reduce(fluxes.begin(), fluxes.end()) * std::log(extent);
  }

  [[nodiscard]] std::array<Complex, 2> at(Complex z) const {
    if (!tree_) return {};
    const auto [sum, slope] = tree_->sum_at(z, charges_);
    return {sum + level_, slope};
  }

 private:
  std::optional<LogarithmTree> tree_;
  std::vector<GroupValues> charges_;
  /// The tree measures its logarithms against the extent.
  double level_ = 0;
};

}  // namespace

bool PointSums::yields_to(Index other, double other_distance, Complex z) const {
  return other_distance < distance - epsilon * modulus(z) ||
         (other_distance <= distance + epsilon * modulus(z) && other < panel);
}

void PointSums::add(const PointSums& other, Complex z) {
  sum += other.sum;
  derivative += other.derivative;
  winding += other.winding;
  is_on_boundary = is_on_boundary || other.is_on_boundary;
  if (other.panel >= 0 && yields_to(other.panel, other.distance, z))
    std::tie(panel, distance, t, on_panel, normal) =
        std::tie(other.panel, other.distance, other.t, other.on_panel, other.normal);
}

GroupedPoints group_targets(std::span<const Complex> points) {
  std::vector<Complex> within_range(points.begin(), points.end());
  for (Complex& z : within_range) z = modulus(z) < furthest ? z : not_a_number;
  return group_points(within_range);
}

void set_plain_sums(const CauchySum& sum, std::span<const GroupValues> charges,
                    std::span<const GroupValues> unit_charges, const GroupedPoints& targets,
                    std::span<PointSums> sums) {
  std::vector<GroupValues> values(targets.groups.size());
  std::vector<GroupValues> derivatives(values.size());
  std::vector<GroupValues> windings(values.size());
  sum.apply(charges, values, derivatives);
  sum.apply(unit_charges, windings);
  for (std::size_t k = 0; k < targets.places.size(); ++k) {
    const auto j = static_cast<int>(k % order);
    if (targets.places[k] >= 0)
      sums[targets.places[k]] = {values[k / order][j], derivatives[k / order][j], windings[k / order][j]};
  }
}

PanelField::PanelField(BoundaryRepresentation boundary, FarField far)
    : boundary_(std::move(boundary)), far_(std::move(far)) {
  std::vector<Box> reaches;
  for (std::size_t p = 0; p < boundary_.panels.size(); ++p) {
    const Panel& panel = boundary_.panels[p];
    const PanelMap& map = maps_.emplace_back(panel);
    const Complex* values = &boundary_.values[p * order];
    reaches.push_back(nodes_.emplace_back(map.nodes()).box(map.reach()));
    ends_.push_back({interpolate(values, -1), interpolate(values, 1)});
    end_points_.push_back({map.point(-1), map.point(1)});
    charges_.emplace_back();
    unit_charges_.emplace_back();
    AtNodes<Complex> change;
    for (int j = 0; j < order; ++j) change[j] = values[j] - values[order / 2];
    for (int j = 0; j < order; ++j) {
      unit_charges_[p].set(j, gauss().weights[j] * panel.velocity[j]);
      charges_[p].set(j, unit_charges_[p][j] * values[j]);
      slopes_.push_back(dot(gauss().derivative[j], change.data()) / panel.velocity[j]);
      box_.include(map.nodes().centre.moved(map.nodes().offset(j)).high);
    }
    box_.include(map.nodes().centre.moved(end_points_[p][0]).high);
  }
  reaches_.emplace(reaches);
  widen(box_);
}

void PanelField::widen(const Box& box) {
  box_ = box;
  extent_ = boundary_.extent > 0 ? boundary_.extent : box_.extent();
  far_.set_extent(extent_);
}

Value PanelField::far_on(Index panel, double t) const {
  if (!far_) return {0, 0};
  const PanelMap& map = maps_[panel];
  return far_.on_wall(map.nodes().centre.moved(map.point(t)), normal_of(map, t));
}

void PanelField::raise(Complex level) {
  boundary_.constant += level;
  for (Complex& shift : boundary_.shifts) shift += level;
}

std::vector<Index> PanelField::loops_as_given() const {
  std::vector<Index> loops(boundary_.loops.size());
  std::iota(loops.begin(), loops.end(), 0);
  std::ranges::sort(loops, {}, [&](Index loop) {
    return std::pair(boundary_.loops[loop].wall, boundary_.loops[loop].outline);
  });
  return loops;
}

std::optional<Complex> PanelField::nearest(Complex z, double reach) const {
  std::optional<Complex> found;
  reaches_->for_each_meeting(Box{z, z}.grown(reach), [&](Index panel) {
    const PanelMap& map = maps_[panel];
    const Complex offset = ExtendedPoint{z} - map.nodes().centre;
    const double t = map.foot_of(offset);
    if (const double distance = modulus(offset - map.point(t)); distance <= reach) {
      reach = distance;
      found = map.nodes().centre.moved(map.point(t)).high;
    }
  });
  return found;
}

double PanelField::slope_of_unit_error(Complex z) const {
  double length = infinity;
  for (const PanelMap& map : maps_) {
    const double distance = map.rough_distance(ExtendedPoint{z} - map.nodes().centre);
    // A power panel shrinks its steps towards the vertex, as graded ones would.
    const double size = std::min(
        map.nodes().radius, map.is_power_panel() ? modulus(ExtendedPoint{z} - map.nodes().centre) : infinity);
    length = std::min(length, std::max(distance / 2, size / slope_of_rough_error));
  }
  return 1 / length;
}

double PanelField::slack_at(Complex z, const PanelMap& map) const {
  return std::min(boundary_slack * extent_, 1e-3 * map.nodes().radius) + 8 * epsilon * modulus(z);
}

void PanelField::add_near_panel(Index panel, Complex z, PointSums& target) const {
  const PanelMap& map = maps_[panel];
  const Complex offset = ExtendedPoint{z} - map.nodes().centre;
  const std::optional<Complex> t = map.near_preimage(offset);
  if (!t) return;
  const AtNodes<Complex> weights = map.near_weights(offset, *t);
  const AtNodes<Complex> of_slopes = map.is_power_panel() ? map.weights_of_derivative(offset, *t) : weights;
  // By parts, the derivative is the integral of df/dz and a term from each end.
  Complex derivative =
      ends_[panel][0] / (end_points_[panel][0] - offset) - ends_[panel][1] / (end_points_[panel][1] - offset);
  for (int j = 0; j < order; ++j) {
    const Complex inverse = softened_inverse(map.nodes().offset(j) - offset, map.nodes().softening);
    const Complex plain = times(unit_charges_[panel][j], inverse);
    const Complex value = boundary_.values[panel * order + j];
    target.winding += weights[j] - plain;
    target.sum += times(weights[j] - plain, value);
    derivative += times(of_slopes[j], slopes_[panel * order + j]) - times(times(plain, value), inverse);
  }
  target.derivative += derivative;

  const double speed = map.nodes().radius;
  const double along = map.is_power_panel() ? map.foot_of(offset) : std::clamp(t->real(), -1.0, 1.0);
  const double distance =
      map.is_power_panel() ? modulus(offset - map.point(along)) : modulus(*t - along) * speed;
  const double slack = slack_at(z, map);
  const bool is_on_it = distance <= slack;
  if (!is_on_it && (t->imag() < 0 || ellipse_size(*t) > polynomial_ellipse)) return;
  // Of the two faces of a slit, a point beside it takes its own, and one on it the first.
  const double height = map.is_power_panel() ? std::copysign(distance, t->imag()) : t->imag() * speed;
  const double rank = distance + (height < -epsilon * modulus(z) ? slack : 0);
  target.is_on_boundary = target.is_on_boundary || is_on_it;
  if (target.yields_to(panel, rank, z)) {
    target.panel = panel;
    target.t = ellipse_size(*t) > polynomial_ellipse ? along : *t;
    target.distance = rank;
  }
}

Complex PanelField::derivative_on(Index panel, Complex z, const PointSums& target) const {
  const Complex* values = &boundary_.values[panel * order];
  if (const PanelMap& map = maps_[panel]; map.is_power_panel()) {
    if (modulus(ExtendedPoint(z) - map.nodes().centre) <= slack_at(z, map)) return Value{}.derivative;
    AtNodes<Complex> in_t;
    for (int j = 0; j < order; ++j)
      in_t[j] = slopes_[panel * order + j] * boundary_.panels[panel].velocity[j];
    return interpolate(in_t.data(), target.t) / map.velocity(target.t);
  }
  const bool is_at_end = std::abs(target.t.real()) > 1 - 1e-6 && target.is_on_boundary;
  const double tail = legendre_tail(values);
  if (is_at_end && tail > singular_tail * std::abs(ends_[panel][1] - ends_[panel][0]) &&
      tail > 1e-7 * modulus(values[0]) * std::sqrt(nodes_[panel].radius / extent_))
    return Value{}.derivative;
  return interpolate(&slopes_[panel * order], target.t);
}

Value PanelField::from_panel(Complex z, const PointSums& target) const {
  const Index panel = target.panel;
  const Complex* values = &boundary_.values[panel * order];
  Value value{interpolate(values, target.t) + boundary_.shifts[panel], derivative_on(panel, z, target)};
  for (const auto& [base, flux, end, wall, outline] : boundary_.loops) {
    if (flux == 0) continue;
    // Crossing a logarithm's cut on the way from the middle changes v as it does inside the domain.
    const Complex from = boundary_.panels[panel].middle - base;
    const Complex to = ExtendedPoint(z) - base;
    if ((from.imag() < 0) == (to.imag() < 0) || to == 0.0) continue;
    const double crossed = principal_angle(to) - principal_angle(from) - std::arg(to / from);
    value.f -= imaginary_unit * flux * std::round(crossed / two_pi);
  }
  return value;
}

void PanelField::add_near_sums(std::span<const Complex> points, const GroupedPoints& targets,
                               std::span<PointSums> sums) const {
  for (std::size_t g = 0; g < targets.groups.size(); ++g) {
    const Index* first = &targets.places[g * order];
    const std::span places(first, std::find(first, first + order, -1));
    reaches_->for_each_meeting(targets.groups[g].box(targets.groups[g].radius), [&](Index panel) {
      for (const Index j : places) add_near_panel(panel, points[j], sums[j]);
    });
    for (const Index j : places) {
      if (sums[j].panel < 0) continue;
      sums[j].on_panel = from_panel(points[j], sums[j]);
      sums[j].normal = normal_of(maps_[sums[j].panel], sums[j].t.real());
    }
  }
}

std::vector<Value> PanelField::values_from(std::span<const Complex> points,
                                           std::span<const PointSums> sums) const {
  const LoopLogarithms logarithms(boundary_, extent_);
  std::vector<Value> values(points.size());
  for (std::size_t j = 0; j < points.size(); ++j) {
    const PointSums& found = sums[j];
    const Complex z = points[j];
    const double winding = (found.winding * over_two_pi_i).real() + (boundary_.unbounded ? 1 : 0);
    if (!(modulus(z) < furthest) || (!found.is_on_boundary && !(winding > 0.5))) continue;
    Value value = found.on_panel;
    if (found.panel < 0) {
      const auto [logarithm, slope] = logarithms.at(z);
      value = {found.sum * over_two_pi_i + boundary_.constant - logarithm,
               found.derivative * over_two_pi_i - slope};
    }
    const Value far = found.is_on_boundary ? far_.on_wall(z, found.normal) : far_.at(z);
    values[j] = {value.f + far.f, value.derivative + far.derivative};
  }
  return values;
}

std::vector<Value> PanelField::at(std::span<const Complex> points) const {
  std::vector<Value> values(points.size());
  const std::size_t most = std::max(points_per_batch, boundary_.values.size());
  for (std::size_t first = 0; first < points.size(); first += most) {
    const std::span<const Complex> batch = points.subspan(first, std::min(most, points.size() - first));
    const GroupedPoints targets = group_targets(batch);
    std::vector<PointSums> sums(batch.size());
    set_plain_sums(CauchySum(nodes_, targets.groups, tolerance_of_field), charges_, unit_charges_, targets,
                   sums);
    add_near_sums(batch, targets, sums);
    std::ranges::copy(values_from(batch, sums), &values[first]);
  }
  return values;
}

}  // namespace szego
