#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "equations/laplace/study/panel_method.hpp"
#include "solver/conformal_method.hpp"

namespace szego {

/// A ring with an automatic N. It stays with the conformal method wherever that can meet the tolerance.
class AutomaticMethod final : public CaseMethod {
 public:
  /// `shape_error` is collective: how far smooth curves lie from the ring's, relative to its size.
  AutomaticMethod(const Comm& comm, std::unique_ptr<ConformalMethod> conformal,
                  std::unique_ptr<PanelMethod> panels, std::function<double()> shape_error, Options options);

  [[nodiscard]] Preview preview(int ranks, double bytes_per_rank) override;
  [[nodiscard]] Answer solve(std::span<const Complex> probes) override;
  [[nodiscard]] Figures geometry() const override { return keeps_map_ ? conformal_->geometry() : Figures{}; }

 private:
  [[nodiscard]] bool is_within_reach_of_map();
  /// After an error, the report has its message and no nodes.
  [[nodiscard]] Answer attempt_panels(std::span<const Complex> probes);

  Comm comm_;
  std::unique_ptr<ConformalMethod> conformal_;
  std::unique_ptr<PanelMethod> panels_;
  std::function<double()> shape_error_;
  Options options_;
  bool keeps_map_ = true;
};

}  // namespace szego
