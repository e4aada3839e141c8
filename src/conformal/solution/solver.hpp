#pragma once

#include <optional>

#include "conformal/solution/discretisation.hpp"
#include "conformal/solution/laurent_solution.hpp"

namespace szego {

/// Solves problems on the ranks of one communicator. All is collective.
class ConformalSolver {
 public:
  ConformalSolver(const Comm& comm, double bytes_per_rank) : comm_(comm), bytes_per_rank_(bytes_per_rank) {}

  [[nodiscard]] const Comm& comm() const { return comm_; }
  /// With `has_fallback`, a search for a large N ends at the first doubling that gains nothing.
  [[nodiscard]] LaurentSolution solve(const Problem& problem, const Options& options,
                                      bool has_fallback = false);
  /// The sizes at the given N, or at a first one, after a look at the data. Nothing is solved.
  [[nodiscard]] Discretisation preview(const Problem& problem, const Options& options);

 private:
  [[nodiscard]] GeometrySeries& geometry_for(const Problem& problem);
  [[nodiscard]] LaurentSolution solve_at(const Problem& problem, const Options& options, Index N,
                                         Timings& seconds);
  [[nodiscard]] LaurentSolution search_for_N(const Problem& problem, const Options& options,
                                             bool has_fallback, Timings& seconds);
  /// The largest u that random data of size 1 cause.
  [[nodiscard]] double resonance_of(const Problem& problem, const LaurentSolution& solved, Timings& seconds);
  [[nodiscard]] ErrorEstimate estimate_for(const Problem& problem, const LaurentSolution& solved,
                                           Timings& seconds);
  /// Doubles N further while the error estimate misses its aim.
  [[nodiscard]] LaurentSolution sharpen(const Problem& problem, const Options& options,
                                        LaurentSolution solved, Index largest, Timings& seconds);
  void add_capacitances(const Problem& problem, Options options, Report& report, Timings& seconds);
  void require_memory(const Sizes& sizes, const Options& options) const;

  Comm comm_;
  double bytes_per_rank_;
  std::optional<GeometrySeries> geometry_;
  /// Of the problem in hand, once it is known.
  std::optional<double> resonance_;
};

}  // namespace szego
