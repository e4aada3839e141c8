#pragma once

#include <span>
#include <string>
#include <vector>

#include "equations/laplace/questions/panel_solver.hpp"
#include "study/panel_case.hpp"

namespace szego {

class PanelMethod final : public PanelCase {
 public:
  using PanelCase::PanelCase;
  [[nodiscard]] Preview preview(int ranks, double bytes_per_rank) override;
  [[nodiscard]] Answer solve(std::span<const Complex> probes) override;
};

/// The sizes and the warnings of a problem that has been looked at. `notes` are those of posing it.
Preview preview_with(const PanelPreview& found, std::vector<std::string> notes, const Options& options,
                     int ranks, double bytes_per_rank);

}  // namespace szego
