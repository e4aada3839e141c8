#include "szego/solve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/least_squares/resolve_options.hpp"
#include "base/parallel/fault_guard.hpp"
#include "base/parallel/memory.hpp"
#include "base/parallel/petsc.hpp"
#include "base/text/strings.hpp"
#include "conformal/map/conformal_map.hpp"
#include "conformal/solution/solver.hpp"
#include "equations/laplace/maps/solution/map_solver.hpp"
#include "equations/laplace/questions/answers.hpp"
#include "shapes/tracing/outline_reading.hpp"

namespace szego {
namespace {

Comm started(MPI_Comm comm) {
  if (PetscInitializeCalled == PETSC_FALSE) throw Error("make a szego::Session before solving");
  return Comm(comm);
}

/// Runs `work` on a communicator of our own, which keeps our messages apart from the caller's.
template <class Work>
auto guarded(MPI_Comm handle, const Work& work) {
  const SubComm ours(started(handle), 0);
  const KeptMessages messages;
  const FaultGuard guard(ours.comm());
  std::optional<decltype(work(ours.comm()))> result;
  try {
    guard.run([&] { result.emplace(work(ours.comm())); });
  } catch (const LoneFault& fault) {
    abort_all(ours.comm(), fault.what());
  }
  return std::move(result).value();
}

Solution gathered(const Comm& comm, const Problem& problem, const LaurentSolution& solved,
                  double bytes_per_rank) {
  // The message, the coefficients and the sums that evaluate them.
  constexpr double bytes_per_coefficient = 3 * sizeof(Complex);
  const double needed =
      bytes_per_coefficient * static_cast<double>(solved.series.outer.size() + solved.series.inner.size());
  if (needed > bytes_per_rank)
    throw Error(fmt::format("the whole solution needs {} on every rank, and a rank has {}",
                            bytes_text(needed), bytes_text(bytes_per_rank)));
  Coefficients all{{}, {}, solved.log};
  for (const Side side : both_sides) {
    const Series& series = side == outer ? solved.series.outer : solved.series.inner;
    std::vector<Complex>& whole = side == outer ? all.outer : all.inner;
    comm.agree([&] { whole.resize(series.size()); });
    if (series.range().size() > 0) std::ranges::copy(series.local(), whole.begin() + series.range().first);
    comm.sum_each(whole);
  }
  std::optional<Solution> solution;
  comm.agree([&] { solution.emplace(problem.domain, std::move(all)); });
  return std::move(solution).value();
}

DomainPtr ring(MPI_Comm handle, const std::function<Curve(Side, const std::string&)>& make) {
  return guarded(handle, [&](const Comm& comm) {
    CurvePair pair;
    comm.agree([&] {
      for (const Side side : both_sides) pair[side] = make(side, "domain." + name_of(side));
    });
    return map_ring(comm, std::move(pair));
  });
}

}  // namespace

Result solve(const Problem& problem, const Options& options, MPI_Comm comm) {
  return guarded(comm, [&](const Comm& ours) {
    const double bytes_per_rank = memory_per_rank(ours);
    LaurentSolution solved = ConformalSolver(ours, bytes_per_rank).solve(problem, options);
    return Result{gathered(ours, problem, solved, bytes_per_rank), std::move(solved.report)};
  });
}

GeneralResult solve(const GeneralProblem& problem, const Options& options, MPI_Comm comm) {
  return guarded(comm, [&](const Comm& ours) {
    const double bytes_per_rank = memory_per_rank(ours);
    return whole_result(answer_question(ours, problem, {}, resolve_panel_options(options), bytes_per_rank),
                        bytes_per_rank);
  });
}

MapResult solve(const MapProblem& problem, const Options& options, MPI_Comm comm) {
  return guarded(comm, [&](const Comm& ours) {
    return solve_map(ours, problem, resolve_panel_options(options), memory_per_rank(ours)).result;
  });
}

DomainPtr curves(const std::function<Complex(double)>& outer_curve,
                 const std::function<Complex(double)>& inner_curve, MPI_Comm comm) {
  return ring(comm, [&](Side side, const std::string& key) {
    return curve_from_function(
        [&](std::span<const double> t, std::span<Complex> z) {
          std::transform(t.begin(), t.end(), z.begin(), side == outer ? outer_curve : inner_curve);
        },
        key);
  });
}

DomainPtr curves(std::span<const Complex> outer_points, std::span<const Complex> inner_points,
                 MPI_Comm comm) {
  return ring(comm, [&](Side side, const std::string& key) {
    try {
      const OutlineReading reading(side == outer ? outer_points : inner_points, Join::automatic);
      Curve curve = reading.nearest_curve();
      if (!reading.doubts().empty()) curve.note = key + ": " + join(reading.doubts(), "; ");
      return curve;
    } catch (const InputError& error) {
      throw InputError(key, error.cause());
    }
  });
}

}  // namespace szego
