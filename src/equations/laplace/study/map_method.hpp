#pragma once

#include <span>

#include "study/panel_case.hpp"

namespace szego {

class MapMethod final : public PanelCase {
 public:
  using PanelCase::PanelCase;
  [[nodiscard]] Preview preview(int ranks, double bytes_per_rank) override;
  [[nodiscard]] Answer solve(std::span<const Complex> probes) override;
};

}  // namespace szego
