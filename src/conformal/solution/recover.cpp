#include "conformal/solution/recover.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <limits>
#include <span>
#include <utility>

#include "base/numerics/periodic_function.hpp"
#include "conformal/conditions/sampler.hpp"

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

/// LSQR leaves rounding noise of one size in every mode of u, which a normal derivative multiplies by the
/// mode. The v of a Neumann or Robin curve is an integral, so its noise falls instead. Where the series
/// differs from that v by no more than noise, this moves it there, and leaves u on any other curve as it is.
void take_noise_from_integrals(const Completion& completion, const BoundaryValues& values, Laurent& series) {
  using Form = CurveCondition::Form;
  const auto is_integral = [&](Side side) {
    return completion.curve(side).form() == Form::neumann ||
           completion.curve(side).form() == Form::robin_by_value;
  };
  if (!is_integral(outer) && !is_integral(inner)) return;
  const double noise = 1e3 * epsilon * std::max(values.on[outer].norm(), values.on[inner].norm());
  const std::array<double, 2> sign{is_integral(outer) ? -1.0 : 1.0, is_integral(inner) ? -1.0 : 1.0};
  const Index coupled = coupled_modes(series.r);
  const Range modes = series.outer.layout().range(std::max(series.outer.size(), series.inner.size()));
  for (Index k = std::max<Index>(modes.first, 1); k < modes.last; ++k) {
    const double e = coupled_power(series.r, k, coupled);
    const double determinant = sign[inner] - sign[outer] * e * e;
    const Complex a = series.outer.get(k);
    const Complex b = std::conj(series.inner.get(k));
    std::array<Complex, 2> gap{};
    if (is_integral(outer)) gap[outer] = 2.0 * times_i(values.on[outer].im().get(k)) - (a - e * b);
    if (is_integral(inner)) gap[inner] = 2.0 * times_i(values.on[inner].im().get(k)) - (e * a - b);
    // In a thin ring the two values of v say too little about a low mode.
    if (std::abs(determinant) < 0.1 || squared(gap[outer]) + squared(gap[inner]) > noise * noise) continue;
    if (k < series.outer.size())
      series.outer[k] += (sign[inner] * gap[outer] - sign[outer] * e * gap[inner]) / determinant;
    if (k < series.inner.size()) series.inner[k] += std::conj(gap[inner] - e * gap[outer]) / determinant;
  }
}

}  // namespace

LaurentSolution recover(const Problem& problem, const LinearSystem& system, Basis basis, Unknowns x,
                        Report report) {
  const Domain& domain = *problem.domain;
  const SystemIndex& index = system.index();
  const double scale = system.known().scale;
  const double log = scale * index.comm().from_rank(x.log);
  if (problem.is_laplace()) {
    report.flux = two_pi * log;
  } else {
    report.offset = scale * index.comm().from_rank(x.inner_constant);
  }

  BoundaryValues values = system.completion().apply(std::move(x));
  values.add(system.known().values);
  const bool resample = basis == Basis::boundary && !domain.angles_agree();
  for (const Side side : both_sides) {
    if (!resample) continue;
    // The angle gap belongs to λ log w, and is not cut with the rest.
    const Index degree = std::max(index.N, system.completion().angle_gap(side).size());
    values.on[side] = in_conformal_angle(domain, side, std::move(values.on[side]), degree);
  }
  Laurent series = Laurent::nearest(domain.r(), values.on[outer], values.on[inner],
                                    resample ? std::numeric_limits<Index>::max() : index.N + 1);
  if (!resample) take_noise_from_integrals(system.completion(), values, series);
  series.outer.scale(scale);
  series.inner.scale(scale);
  if (index.comm().is_root()) {
    const auto [real_is_free, imaginary_is_free] = free_constants(problem, system.completion().curves());
    if (real_is_free) series.outer[0].real(0);
    if (imaginary_is_free) series.outer[0].imag(0);
  }
  return {std::move(series), log, std::move(report)};
}

}  // namespace szego
