#pragma once

#include <optional>
#include <span>

#include "conformal/solution/solver.hpp"
#include "method/method.hpp"
#include "solver/domain_cache.hpp"

namespace szego {

Estimate conformal_estimate(const Options& options);

class ConformalMethod final : public CaseMethod {
 public:
  /// All three must outlive it.
  ConformalMethod(const Case& item, ConformalSolver& solver, DomainCache& domains)
      : item_(item), solver_(solver), domains_(domains) {}

  [[nodiscard]] Preview preview(int ranks, double bytes_per_rank) override;
  [[nodiscard]] Answer solve(std::span<const Complex> probes) override;
  [[nodiscard]] Figures geometry() const override;
  /// Mapping the domain is dear, so it waits for the first call.
  const Problem& problem();

 private:
  const Case& item_;
  ConformalSolver& solver_;
  DomainCache& domains_;
  DomainPtr domain_;
  std::optional<Posed<Problem>> posed_;
  double map_seconds_ = 0;
};

}  // namespace szego
