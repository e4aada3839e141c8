#pragma once

#include <memory>
#include <span>
#include <utility>

#include "solver/conformal_method.hpp"

namespace szego {

/// A ring with an automatic N. It stays with the conformal method wherever that can meet the tolerance.
class AutomaticMethod final : public CaseMethod {
 public:
  /// What it is given by reference must outlive it.
  AutomaticMethod(const Case& item, ConformalSolver& solver, DomainCache& domains,
                  std::unique_ptr<CaseMethod> panels)
      : comm_(solver.comm()),
        item_(item),
        domains_(domains),
        conformal_(item, solver, domains),
        panels_(std::move(panels)) {}

  [[nodiscard]] Preview preview(int ranks, double bytes_per_rank) override;
  [[nodiscard]] Answer solve(std::span<const Complex> probes) override;
  [[nodiscard]] Figures geometry() const override { return keeps_map_ ? conformal_.geometry() : Figures{}; }

 private:
  [[nodiscard]] bool is_within_reach_of_map();
  /// After an error, the report has its message and no nodes.
  [[nodiscard]] Answer attempt_panels(std::span<const Complex> probes);

  Comm comm_;
  const Case& item_;
  DomainCache& domains_;
  ConformalMethod conformal_;
  std::unique_ptr<CaseMethod> panels_;
  bool keeps_map_ = true;
};

}  // namespace szego
