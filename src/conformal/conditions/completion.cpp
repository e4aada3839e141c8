#include "conformal/conditions/completion.hpp"

#include "conformal/conditions/sampler.hpp"

namespace szego {
namespace {

using Form = CurveCondition::Form;

constexpr Index most_twist_modes = 1 << 16;

Series sample_twist(const Domain& domain, Side side, const Layout& layout) {
  const auto twist = [](const BoundaryPoints& points, std::span<const std::span<double>> out) {
    for (std::size_t j = 0; j < points.size(); ++j) out[0][j] = points.phi()[j] - points.theta()[j];
    std::fill(out[1].begin(), out[1].end(), pi);  // the twist is a difference of angles, and as noisy
  };
  Series series = std::move(sample(layout, {.modes = most_twist_modes, .functions = 2, .shared_scale = true},
                                   on_curve(domain, side, Basis::boundary, twist))
                                .series[0]);
  series.add_constant(-series.local_mean());
  return series;
}

}  // namespace

void BoundaryValues::add(const BoundaryValues& other) {
  for (const Side side : both_sides) {
    on[side].re().add(other.on[side].re());
    on[side].im().add(other.on[side].im());
    flux[side] += other.flux[side];
  }
}

void integrate(Series& series) {
  const Range modes = series.range();
  for (Index k = std::max<Index>(modes.first, 1); k < modes.last; ++k) {
    series[k] = times_i(series[k]) * (-1 / static_cast<double>(k));
  }
  if (modes.first == 0 && modes.last > 0) series[0] = 0;
}

void differentiate(Series& series) {
  const Range modes = series.range();
  for (Index k = modes.first; k < modes.last; ++k) series[k] = times_i(series[k]) * static_cast<double>(k);
}

RobinSeries sample_robin(const Domain& domain, const CurveCondition& curve, Basis basis, const Comm& comm,
                         Index N, bool thorough) {
  // Modes up to 2N carry the unknown's mode −N to the mode N.
  const Index modes = 2 * N + 64;
  const Layout layout = Layout::even(comm, modes);
  if (!curve.is_robin()) return {Series(layout), Series(layout)};
  const auto both = [&](const BoundaryPoints& points, std::span<const std::span<double>> out) {
    curve.multipliers(points, out[0], out[1]);
  };
  Sampled sampled =
      sample(layout, {.modes = modes, .functions = 2, .thorough = thorough, .tolerance = epsilon},
             on_curve(domain, curve.side(), basis, both));
  return {std::move(sampled.series[0]), std::move(sampled.series[1]), sampled.coarse};
}

std::array<bool, 2> free_constants(const Problem& problem, const std::array<CurveCondition, 2>& curves) {
  const auto both = [&](Form form) { return curves[outer].form() == form && curves[inner].form() == form; };
  return {both(Form::real_part) || both(Form::neumann), problem.is_laplace() || both(Form::imaginary_part)};
}

Shape shape_for(const Problem& problem, const std::array<CurveCondition, 2>& curves, const Layout& layout,
                Index N, Index K) {
  Shape shape{layout, N, K, {}, {}};
  const bool alike = curves[outer].form() == curves[inner].form();
  if (!free_constants(problem, curves)[curves[outer].form() == Form::imaginary_part ? 1 : 0]) {
    shape.scalars.push_back(Scalar::outer_mean);
  }
  shape.scalars.push_back(Scalar::inner_mean);
  if (problem.is_laplace() ? curves[inner].has_flux_row() : alike) shape.scalars.push_back(Scalar::shift);
  if (problem.is_laplace()) shape.scalars.push_back(Scalar::log);
  for (const Side side : both_sides) {
    if (curves[side].has_flux_row()) shape.flux_rows.push_back(side);
  }
  return shape;
}

BoundaryMap::BoundaryMap(const Domain& domain, std::array<CurveCondition, 2> curves,
                         std::array<RobinSeries, 2> robin, Basis basis, const Shape& shape)
    : layout_(shape.layout),
      N_(shape.N),
      log_r_(std::log(domain.r())),
      curves_(std::move(curves)),
      robin_(std::move(robin)),
      twists_{Series(layout_), Series(layout_)} {
  for (const Side side : both_sides) {
    const RobinSeries& series = robin_[side];
    if (curves_[side].is_robin()) {
      multipliers_[side].emplace(layout_, 2, 1, std::vector{series.p, series.c}, N_ + 1 + series.band());
    }
    if (basis == Basis::boundary && curves_[side].has_flux_row() && !domain.angles_agree()) {
      twists_[side] = sample_twist(domain, side, layout_);
    }
  }
}

BoundaryValues BoundaryMap::apply(Unknowns unknowns) const {
  BoundaryValues values(layout_);
  for (const Side side : both_sides) {
    Trace& trace = values.on[side];
    if (const auto& multiplier = multipliers_[side]) {
      trace = Trace(multiplier->apply({&unknowns.on[side], 1}, N_ + 1 + robin_[side].band()));
      values.flux[side] = trace.im().local_mean();
      integrate(trace.im());
    } else {
      (unknown_is_imaginary(side) ? trace.im() : trace.re()) = std::move(unknowns.on[side]);
    }
    values.flux[side] -= unknowns.log;
    if (twists_[side].size() > 0) trace.im().add(twists_[side], -layout_.comm.from_rank(unknowns.log));
  }
  Trace& last = values.on[inner];
  (unknown_is_imaginary(inner) ? last.re() : last.im()).add_constant(unknowns.shift);
  last.re().add_constant(-log_r_ * unknowns.log);
  return values;
}

Unknowns BoundaryMap::apply_transpose(BoundaryValues values) const {
  Unknowns unknowns(layout_);
  const Trace& last = values.on[inner];
  unknowns.shift = (unknown_is_imaginary(inner) ? last.re() : last.im()).local_mean();
  unknowns.log = -log_r_ * last.re().local_mean() - values.flux[outer] - values.flux[inner];
  for (const Side side : both_sides) {
    Trace& trace = values.on[side];
    if (twists_[side].size() > 0) unknowns.add_scalar(Scalar::log, -trace.im().dot(twists_[side]));
    if (const auto& multiplier = multipliers_[side]) {
      integrate(trace.im());
      trace.im().scale(-1);
      trace.im().add_constant(values.flux[side]);
      unknowns.on[side] = std::move(multiplier->apply_transpose(trace.parts, N_ + 1)[0]);
    } else {
      unknowns.on[side] = std::move(unknown_is_imaginary(side) ? trace.im() : trace.re());
      unknowns.on[side].truncate(N_ + 1);
    }
  }
  return unknowns;
}

}  // namespace szego
