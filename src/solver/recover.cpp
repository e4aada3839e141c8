#include "solver/recover.hpp"

#include "numerics/periodic_function.hpp"
#include "solver/sampler.hpp"

namespace szego {
namespace {

/// The same function, of degree N in θ, as a series in φ.
Trace in_conformal_angle(const Domain& domain, Side side, Trace trace, Index N) {
  for (Series& part : trace.parts) part.truncate(N + 1);
  const Band all = Band::of(trace.re(), trace.im());
  FourierSeries series(-all.first);
  for (Index n = all.first; n < all.last(); ++n) series[n] = all[n];
  const PeriodicFunction function(std::move(series));
  const auto values = [&](const BoundaryPoints& points, std::span<const std::span<double>> out) {
    for (std::size_t j = 0; j < points.size(); ++j) {
      const Complex value = function(points.theta()[j]);
      out[0][j] = value.real();
      out[1][j] = value.imag();
    }
  };
  const double modes = std::min(1.5 * static_cast<double>(N + 32) / domain.stretch(side).least, 2e6) + 1024;
  return Trace(sample(trace.re().layout(),
                      {.modes = static_cast<Index>(modes), .functions = 2, .shared_scale = true},
                      on_curve(domain, side, Basis::conformal, values))
                   .series);
}

}  // namespace

Outcome recover(const Problem& problem, const LinearSystem& system, Basis basis, Unknowns x, Report report) {
  const Domain& domain = *problem.domain;
  const Shape& shape = system.shape();
  const double scale = system.known().scale;
  const double log = scale * shape.comm().from_rank(x.log);
  if (problem.is_laplace()) {
    report.flux = two_pi * log;
  } else {
    report.offset = scale * shape.comm().from_rank(x.shift);
  }

  BoundaryValues values = system.map().apply(std::move(x));
  values.add(system.known().values);
  const bool resample = basis == Basis::boundary && !domain.angles_agree();
  for (const Side side : both_sides) {
    if (!resample) continue;
    // The twist belongs to λ log w, and is not cut with the rest.
    const Index degree = std::max(shape.N, system.map().twist(side).size());
    values.on[side] = in_conformal_angle(domain, side, std::move(values.on[side]), degree);
  }
  Laurent series = Laurent::nearest(domain.r(), values.on[outer], values.on[inner],
                                    resample ? std::numeric_limits<Index>::max() : shape.N + 1);
  series.outer.scale(scale);
  series.inner.scale(scale);
  if (shape.comm().is_root()) {
    const auto [real_is_free, imaginary_is_free] = free_constants(problem, system.map().curves());
    if (real_is_free) series.outer[0].real(0);
    if (imaginary_is_free) series.outer[0].imag(0);
  }
  return {std::move(series), log, std::move(report)};
}

}  // namespace szego
