#include "conformal/conditions/sampled_data.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <utility>

#include "base/text/strings.hpp"
#include "conformal/conditions/sampler.hpp"

namespace szego {
namespace {

using Form = CurveCondition::Form;

RowFunctions known_parts(const Domain& domain, const CurveCondition& curve, Basis basis) {
  return on_curve(domain, curve.side(), basis,
                  [&curve](const BoundaryPoints& points, auto out) { curve.known_parts(points, out); });
}

/// The solve's own grid can miss a narrow bump, so the data get a fine look before they are refused.
void require_zero_net_flux(const Domain& domain, const Completion& completion, const Comm& comm,
                           Index modes) {
  modes = std::max<Index>(modes, 1 << 15);
  double net = 0;
  double doubt = 0;
  for (const Side side : both_sides) {
    const Sampled q = sample(ModeLayout::even(comm, modes), {.modes = modes, .on_finest_grid = true},
                             known_parts(domain, completion.curve(side), Basis::boundary));
    net += orientation(side) * comm.sum(q.series[0].local_mean());
    doubt += (1e-12 + domain.quality().error) * q.largest[0] + 10 * q.aliasing;
  }
  if (std::abs(net) <= doubt) return;
  throw InputError("outer.data",
                   fmt::format("Neumann data on both curves need zero net flux, but these have a net "
                               "flux of {} out of the domain",
                               brief(two_pi * net)));
}

}  // namespace

SampledData sample_data(const Domain& domain, const Completion& completion, Basis basis,
                        const ModeLayout& layout, Index modes, bool on_finest_grid) {
  SampledData known{BoundaryValues(layout)};
  const bool pure_neumann =
      completion.curve(outer).form() == Form::neumann && completion.curve(inner).form() == Form::neumann;
  double largest = 0;
  for (const Side side : both_sides) {
    const CurveCondition& curve = completion.curve(side);
    Sampled sampled =
        sample(layout, {.modes = modes, .functions = curve.known_count(), .on_finest_grid = on_finest_grid},
               known_parts(domain, curve, basis));
    known.coarse[side] = sampled.coarse || completion.robin(side).coarse;
    largest = std::max({largest, sampled.largest.front(), sampled.largest.back()});

    Trace& trace = known.values.on[side];
    const Form form = curve.form();
    if (form == Form::robin_mixed) {
      trace = Trace(std::move(sampled.series));
    } else {
      const bool gives_u = form == Form::imaginary_part || form == Form::robin_by_flux;
      if (gives_u) {
        trace.re() = std::move(sampled.series[0]);
      } else {
        trace.im() = std::move(sampled.series[0]);
      }
    }
    if (curve.has_flux_row()) {
      known.values.flux[side] = trace.im().local_mean();
      integrate(trace.im());
    }
  }
  if (pure_neumann &&
      layout.comm.any(std::abs(known.values.flux[outer] - known.values.flux[inner]) > 1e-13 * largest)) {
    require_zero_net_flux(domain, completion, layout.comm, modes);
  }

  if (largest > 0) known.scale = std::ldexp(1.0, std::max(std::ilogb(largest), -1000));
  for (const Side side : both_sides) {
    for (Series& part : known.values.on[side].parts) part.scale(1 / known.scale);
    known.values.flux[side] /= known.scale;
  }
  return known;
}

}  // namespace szego
