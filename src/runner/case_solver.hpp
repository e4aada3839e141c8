#pragma once

#include "conformal/solution/solver.hpp"
#include "results/format.hpp"
#include "results/table.hpp"
#include "runner/domain_cache.hpp"
#include "study/case_problem.hpp"

namespace szego {

/// A case as it is stored, whether it succeeded or not.
struct SolvedCase {
  Row row;
  CaseRecord record;
  /// The coefficients, if they are too many to gather.
  std::optional<Laurent> slabs{};
  bool ok = false;
  /// It failed because of what the study says.
  bool bad_input = false;
  /// One line for the log.
  std::string digest{};
};

/// Takes a study's cases to their stored form, on one group of ranks.
class CaseSolver {
 public:
  CaseSolver(const Comm& comm, double bytes_per_rank, DomainCache& domains)
      : comm_(comm), solver_(comm, bytes_per_rank), domains_(domains) {}

  /// Collective. The failure of a case is part of the result.
  SolvedCase solve(const Case& item);

 private:
  void solve_into(const Case& item, SolvedCase& solved);

  Comm comm_;
  ConformalSolver solver_;
  DomainCache& domains_;
  ProblemBuilder builder_;
};

}  // namespace szego
