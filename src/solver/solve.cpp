#include "szego/solve.hpp"

#include "conformal/map/conformal_map.hpp"
#include "conformal/solution/solver.hpp"
#include "panels/solution/panel_solver.hpp"
#include "parallel/memory.hpp"
#include "text/strings.hpp"
#include "tracing/outline_reading.hpp"

namespace szego {
namespace {

Comm started(MPI_Comm comm) {
  if (PetscInitializeCalled == PETSC_FALSE) throw Error("make a szego::Session before solving");
  return Comm(comm);
}

std::vector<Complex> gathered(const Series& series) {
  const Buffer<Complex> all = series.fetch_all();
  return {all.begin(), all.end()};
}

DomainPtr ring(MPI_Comm handle, const std::function<Curve(Side, const std::string&)>& make) {
  const Comm comm = started(handle);
  CurvePair pair;
  comm.agree([&] {
    for (const Side side : both_sides) pair[side] = make(side, "domain." + name_of(side));
  });
  return map_ring(comm, std::move(pair));
}

}  // namespace

Result solve(const Problem& problem, const Options& options, MPI_Comm comm) {
  // A communicator of our own keeps our messages apart from the caller's.
  const SubComm ours(started(comm), 0);
  LaurentSolution outcome =
      ConformalSolver(ours.comm(), memory_per_rank(ours.comm())).solve(problem, options);
  return {
      Solution(problem.domain, {gathered(outcome.series.outer), gathered(outcome.series.inner), outcome.log}),
      std::move(outcome.report)};
}

GeneralResult solve(const GeneralProblem& problem, const Options& options, MPI_Comm comm) {
  const SubComm ours(started(comm), 0);
  return solve_on_panels(ours.comm(), problem, resolve_panel_options(options), memory_per_rank(ours.comm()))
      .result;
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
