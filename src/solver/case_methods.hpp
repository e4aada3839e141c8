#pragma once

#include <memory>

#include "solver/conformal_method.hpp"
#include "solver/domain_cache.hpp"

namespace szego {

Estimate estimate_of(const Case& item);

/// Poses a study's cases for their methods on one group of ranks, and keeps what the cases can share.
class CaseMethods {
 public:
  CaseMethods(const Comm& comm, double bytes_per_rank, DomainCache& domains)
      : comm_(comm), bytes_per_rank_(bytes_per_rank), conformal_(comm, bytes_per_rank), domains_(domains) {}

  /// The case must outlive the method. Throws the case's fault, if it has one.
  [[nodiscard]] std::unique_ptr<CaseMethod> of(const Case& item);

 private:
  Comm comm_;
  double bytes_per_rank_;
  ConformalSolver conformal_;
  DomainCache& domains_;
};

}  // namespace szego
