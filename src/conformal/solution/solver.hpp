#pragma once

#include "conformal/solution/discretisation.hpp"
#include "conformal/solution/laurent_solution.hpp"

namespace szego {

/// Solves problems on the ranks of one communicator. All is collective.
class Solver {
 public:
  Solver(const Comm& comm, double bytes_per_rank) : comm_(comm), bytes_per_rank_(bytes_per_rank) {}

  [[nodiscard]] Outcome solve(const Problem& problem, const Options& options);
  /// The sizes at the given N, or at a first one, after a look at the data. Nothing is solved.
  [[nodiscard]] Plan preview(const Problem& problem, const Options& options);

 private:
  [[nodiscard]] Weights& weights_for(const Problem& problem);
  [[nodiscard]] Outcome solve_at(const Problem& problem, const Options& options, Index N, Timings& seconds);
  [[nodiscard]] Outcome search_for_N(const Problem& problem, const Options& options, Timings& seconds);
  void require_memory(const Sizes& sizes, const Options& options) const;

  Comm comm_;
  double bytes_per_rank_;
  std::optional<Weights> weights_;
};

}  // namespace szego
