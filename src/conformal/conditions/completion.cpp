#include "conformal/conditions/completion.hpp"

#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "conformal/conditions/sampler.hpp"

namespace szego {
namespace {

using Form = CurveCondition::Form;

constexpr Index most_angle_gap_modes = 1 << 16;

Series sample_angle_gap(const Domain& domain, Side side, const ModeLayout& layout) {
  const auto angle_gap = [](const BoundaryPoints& points, std::span<const std::span<double>> out) {
    for (std::size_t j = 0; j < points.size(); ++j) out[0][j] = points.phi()[j] - points.theta()[j];
    std::fill(out[1].begin(), out[1].end(), pi);  // the angle gap is a difference of angles, and as noisy
  };
  Series series =
      std::move(sample(layout, {.modes = most_angle_gap_modes, .functions = 2, .shared_scale = true},
                       on_curve(domain, side, Basis::boundary, angle_gap))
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
                         Index N, bool on_finest_grid) {
  // Modes up to 2N carry the unknown's mode −N to the mode N.
  const Index modes = 2 * N + 64;
  const ModeLayout layout = ModeLayout::even(comm, modes);
  if (!curve.is_robin()) return {Series(layout), Series(layout)};
  const auto both = [&](const BoundaryPoints& points, std::span<const std::span<double>> out) {
    curve.multipliers(points, out[0], out[1]);
  };
  Sampled sampled =
      sample(layout, {.modes = modes, .functions = 2, .on_finest_grid = on_finest_grid, .tolerance = epsilon},
             on_curve(domain, curve.side(), basis, both));
  return {std::move(sampled.series[0]), std::move(sampled.series[1]), sampled.coarse};
}

std::array<bool, 2> free_constants(const Problem& problem, const std::array<CurveCondition, 2>& curves) {
  const auto both = [&](Form form) { return curves[outer].form() == form && curves[inner].form() == form; };
  return {both(Form::real_part) || both(Form::neumann), problem.is_laplace() || both(Form::imaginary_part)};
}

SystemIndex index_for(const Problem& problem, const std::array<CurveCondition, 2>& curves,
                      const ModeLayout& layout, Index N, Index K) {
  SystemIndex index{layout, N, K, {}, {}};
  const bool alike = curves[outer].form() == curves[inner].form();
  if (!free_constants(problem, curves)[curves[outer].form() == Form::imaginary_part ? 1 : 0]) {
    index.scalars.push_back(Scalar::outer_mean);
  }
  index.scalars.push_back(Scalar::inner_mean);
  if (problem.is_laplace() ? curves[inner].has_flux_row() : alike)
    index.scalars.push_back(Scalar::inner_constant);
  if (problem.is_laplace()) index.scalars.push_back(Scalar::log);
  for (const Side side : both_sides) {
    if (curves[side].has_flux_row()) index.flux_rows.push_back(side);
  }
  return index;
}

Completion::Completion(const Domain& domain, std::array<CurveCondition, 2> curves,
                       std::array<RobinSeries, 2> robin, Basis basis, const SystemIndex& index)
    : layout_(index.layout),
      N_(index.N),
      log_r_(std::log(domain.r())),
      curves_(curves),
      robin_(std::move(robin)),
      angle_gaps_{Series(layout_), Series(layout_)} {
  for (const Side side : both_sides) {
    const RobinSeries& series = robin_[side];
    if (curves_[side].is_robin()) {
      multipliers_[side].emplace(layout_, 2, 1, std::vector{series.p, series.c}, N_ + 1 + series.band());
    }
    if (basis == Basis::boundary && curves_[side].has_flux_row() && !domain.angles_agree()) {
      angle_gaps_[side] = sample_angle_gap(domain, side, layout_);
    }
  }
}

BoundaryValues Completion::apply(Unknowns unknowns) const {
  BoundaryValues values(layout_);
  for (const Side side : both_sides) {
    Trace& trace = values.on[side];
    if (const auto& multiplier = multipliers_[side]) {
      trace = Trace(multiplier->apply({&unknowns.on[side], 1}, N_ + 1 + robin_[side].band()));
      values.flux[side] = trace.im().local_mean();
      integrate(trace.im());
    } else {
      if (unknown_is_imaginary(side)) {
        trace.im() = std::move(unknowns.on[side]);
      } else {
        trace.re() = std::move(unknowns.on[side]);
      }
    }
    values.flux[side] -= unknowns.log;
    if (angle_gaps_[side].size() > 0)
      trace.im().add(angle_gaps_[side], -layout_.comm.from_rank(unknowns.log));
  }
  Trace& last = values.on[inner];
  (unknown_is_imaginary(inner) ? last.re() : last.im()).add_constant(unknowns.inner_constant);
  last.re().add_constant(-log_r_ * unknowns.log);
  return values;
}

Unknowns Completion::apply_transpose(BoundaryValues values) const {
  Unknowns unknowns(layout_);
  const Trace& last = values.on[inner];
  unknowns.inner_constant = (unknown_is_imaginary(inner) ? last.re() : last.im()).local_mean();
  unknowns.log = -log_r_ * last.re().local_mean() - values.flux[outer] - values.flux[inner];
  for (const Side side : both_sides) {
    Trace& trace = values.on[side];
    if (angle_gaps_[side].size() > 0) unknowns.add_scalar(Scalar::log, -trace.im().dot(angle_gaps_[side]));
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
