#include "shapes/curves/cauchy_inverse.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "base/numerics/angles.hpp"
#include "shapes/curves/polygon.hpp"

namespace szego {
namespace {

constexpr Index first_count = 64;
constexpr Index largest_count = Index{1} << 17;

Polygon coarse_outline(const Domain& domain, Side side) {
  std::vector<Complex> vertices(2048);
  for (Index j = 0; j < std::ssize(vertices); ++j) {
    vertices[j] = domain.at(side, grid_angle(j, std::ssize(vertices))).z;
  }
  return Polygon(vertices);
}

/// The Cauchy sums of 1, of the ratio and of the derivative over one curve.
SZEGO_VECTORISED std::array<Complex, 3> cauchy_sums(const CauchyInverse::Nodes& nodes, Complex z) {
  const double* x = nodes.position[0].data();
  const double* y = nodes.position[1].data();
  const double* wr = nodes.weight[0].data();
  const double* wi = nodes.weight[1].data();
  const double* gr = nodes.ratio[0].data();
  const double* gi = nodes.ratio[1].data();
  const double* dr = nodes.derivative[0].data();
  const double* di = nodes.derivative[1].data();
  const Index n = std::ssize(nodes.position[0]);
  const double zx = z.real();
  const double zy = z.imag();
  double one_re = 0;
  double one_im = 0;
  double g_re = 0;
  double g_im = 0;
  double d_re = 0;
  double d_im = 0;
#pragma omp simd reduction(+ : one_re, one_im, g_re, g_im, d_re, d_im)
  for (Index j = 0; j < n; ++j) {
    // The nudge makes a point that is exactly a node take that node's values.
    const double dx = (x[j] - zx) + 1e-100;
    const double dy = y[j] - zy;
    const double inverse = 1 / (dx * dx + dy * dy);
    const double kr = (wr[j] * dx + wi[j] * dy) * inverse;
    const double ki = (wi[j] * dx - wr[j] * dy) * inverse;
    one_re += kr;
    one_im += ki;
    g_re += kr * gr[j] - ki * gi[j];
    g_im += kr * gi[j] + ki * gr[j];
    d_re += kr * dr[j] - ki * di[j];
    d_im += kr * di[j] + ki * dr[j];
  }
  return {Complex(one_re, one_im), Complex(g_re, g_im), Complex(d_re, d_im)};
}

void append(std::array<std::vector<double>, 2>& parts, Complex value) {
  parts[0].push_back(value.real());
  parts[1].push_back(value.imag());
}

}  // namespace

CauchyInverse::CauchyInverse(const Domain& domain)
    : origin_(coarse_outline(domain, inner).deep_point()), scale_(coarse_outline(domain, outer).extent()) {
  std::array<Index, 2> counts{first_count, first_count};
  for (const Side side : both_sides) place_nodes(domain, side, first_count);
  const double goal = std::max(16 * epsilon, 0.1 * domain.quality().error);
  for (double previous = infinity;;) {
    const std::array<double, 2> errors{test_error(domain, outer), test_error(domain, inner)};
    const double worst = std::max(errors[outer], errors[inner]);
    const bool stalled = worst < 1e-7 && worst > 0.25 * previous;
    if (worst <= goal || stalled || std::max(counts[outer], counts[inner]) >= largest_count) return;
    previous = worst;
    for (const Side side : both_sides) {
      // Either curve can spoil the other's test, so one is spared only when it passes its own.
      if (errors[side] > goal || worst == 1) place_nodes(domain, side, counts[side] *= 2);
    }
  }
}

void CauchyInverse::place_nodes(const Domain& domain, Side side, Index count) {
  Nodes& nodes = nodes_[side] = {};
  for (Index j = 0; j < count; ++j) {
    const CurvePoint point = domain.at(side, grid_angle(j, count));
    const Complex z = (point.z - origin_) / scale_;
    const Complex dz = point.dz / scale_;
    const Complex w = std::polar(domain.radius(side), point.phi);
    append(nodes.position, z);
    append(nodes.weight, times_i(dz) / static_cast<double>(side == outer ? -count : count));
    append(nodes.ratio, w / z);
    append(nodes.derivative, times_i(w) * point.dphi / dz);
  }
}

CauchyInverse::Sums CauchyInverse::sums_at(Complex scaled_z) const {
  const auto a = cauchy_sums(nodes_[outer], scaled_z);
  const auto b = cauchy_sums(nodes_[inner], scaled_z);
  return {a[0], -b[0], a[1] + b[1], a[2] + b[2]};
}

/// The relative error halfway between nodes, or 1 where the nodes are too sparse to tell inside from outside.
double CauchyInverse::test_error(const Domain& domain, Side side) const {
  const Index count = std::ssize(nodes_[side].position[0]);
  double worst = 0;
  for (Index j = 0; j < count; j += 1 + count / 1024) {
    const CurvePoint point = domain.at(side, grid_angle(static_cast<double>(j) + 0.5, count));
    const Complex z = (point.z - origin_) / scale_;
    const Sums sums = sums_at(z);
    const Complex winding = sums.outer_winding - sums.inner_winding;
    if (std::abs(winding) < 0.35) return 1;
    const Complex w = z * sums.ratio / winding / domain.radius(side);
    worst = std::max(worst, std::min(0.5, std::abs(w - std::polar(1.0, point.phi))));
  }
  return worst;
}

Location CauchyInverse::operator()(Complex z) const {
  const Complex scaled = (z - origin_) / scale_;
  if (squared(scaled) > 4) return {Region::outside, not_a_number, not_a_number};
  const Sums sums = sums_at(scaled);
  const Complex winding = sums.outer_winding - sums.inner_winding;
  // The winding number is near 1 inside and at least a third on the curves.
  if (squared(winding) < 0.01) {
    const bool in_hole = (sums.outer_winding + sums.inner_winding).real() > 1;
    return {in_hole ? Region::hole : Region::outside, not_a_number, not_a_number};
  }
  const Complex reciprocal = 1.0 / winding;
  return {Region::inside, scaled * sums.ratio * reciprocal, sums.derivative * reciprocal / scale_};
}

}  // namespace szego
