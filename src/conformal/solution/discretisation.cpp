#include "conformal/solution/discretisation.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "base/least_squares/resolve_options.hpp"

namespace szego {
namespace {

Index automatic_K(const Domain& domain, const Options& options, Index N, Index weight_band,
                  Index robin_band) {
  if (options.basis == Basis::conformal) return N + weight_band + robin_band;
  if (options.relation == Relation::cauchy) return N + robin_band + 8;
  // A wave e^{inθ} spreads over the conformal modes up to n·max dθ/dφ, and a little beyond.
  return static_cast<Index>(
             std::min(1.05 * stretch_ratio(domain) * static_cast<double>(N + robin_band), 1e15)) +
         8;
}

std::string warning_about_K(const Domain& domain, const Options& options, Index N, Index K) {
  const bool stretched = options.basis == Basis::boundary && options.relation == Relation::szego;
  const auto needed = stretched ? static_cast<Index>(std::ceil(
                                      std::min(stretch_ratio(domain) * static_cast<double>(N), 1e15) - 1e-9))
                                : N;
  if (K >= needed) return "";
  return fmt::format(
      "K = {} is too small for the {} basis at N = {}: the matrix is {}singular unless K >= {}", K,
      options.basis == Basis::boundary ? "boundary" : "conformal", N, K < N ? "" : "nearly ", needed);
}

}  // namespace

double stretch_ratio(const Domain& domain) {
  return 1 / std::min(domain.stretch(outer).least, domain.stretch(inner).least);
}

Discretisation discretise(const Problem& problem, const Options& options, Index N, GeometrySeries& geometry,
                          const Comm& comm, bool on_finest_grid, Index sampled_N) {
  const Domain& domain = *problem.domain;
  if (options.relation == Relation::cauchy && !(domain.circle(outer) && domain.circle(inner))) {
    throw InputError("solver.relation", "the cauchy relation needs a domain between two circles");
  }
  std::optional<std::array<CurveCondition, 2>> surveyed;
  comm.agree([&] { surveyed = CurveCondition::of(problem, options.basis); });
  const std::array<CurveCondition, 2>& curves = surveyed.value();
  std::array robin{sample_robin(domain, curves[outer], options.basis, comm, sampled_N, on_finest_grid),
                   sample_robin(domain, curves[inner], options.basis, comm, sampled_N, on_finest_grid)};
  const Index robin_band = std::max(robin[outer].band(), robin[inner].band());
  Index weight_band = 0;
  if (options.basis == Basis::conformal) {
    for (const Trace& trace : geometry.root_of_derivative(sampled_N))
      weight_band = std::max(weight_band, trace.size() - 1);
  }
  Index K = automatic_K(domain, options, N, weight_band, robin_band);
  if (options.K || options.K_of_N) {
    K = options.K ? *options.K : options.K_of_N(N);
    require_size("solver.K", K, 0);
  }

  std::vector<std::string> warnings{warning_about_K(domain, options, N, K)};
  std::erase(warnings, "");
  const Sizes sizes{N, K, weight_band + robin_band, curves[outer].is_robin() || curves[inner].is_robin()};
  SystemIndex index = index_for(problem, curves, ModeLayout::even(comm, std::max(N + 1, K + 2)), N, K);
  return {curves, std::move(robin), sizes, std::move(index), std::move(warnings)};
}

}  // namespace szego
