#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "conformal/map/conformal_map.hpp"
#include "conformal/solution/solver.hpp"
#include "method/method.hpp"

namespace szego {

/// The steps that pose a ring. Mapping is dear, so it waits until a method asks.
struct RingSource {
  /// Collective.
  std::function<DomainPtr()> domain;
  std::function<Posed<Problem>(DomainPtr)> problem;
};

Estimate conformal_estimate(const Options& options);

class ConformalMethod final : public CaseMethod {
 public:
  /// With `has_fallback`, a search for N ends as soon as it stalls.
  ConformalMethod(ConformalSolver& solver, RingSource source, Options options, bool has_fallback);

  [[nodiscard]] Preview preview(int ranks, double bytes_per_rank) override;
  [[nodiscard]] Answer solve(std::span<const Complex> probes) override;
  [[nodiscard]] Figures geometry() const override;
  /// Maps the domain at the first call.
  const Problem& problem();

 private:
  ConformalSolver& solver_;
  RingSource source_;
  Options options_;
  bool has_fallback_;
  DomainPtr domain_;
  std::optional<Posed<Problem>> posed_;
  double map_seconds_ = 0;
};

}  // namespace szego
