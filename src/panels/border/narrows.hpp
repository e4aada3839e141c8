#pragma once

#include <optional>
#include <span>
#include <vector>

#include "numerics/box_tree.hpp"
#include "panels/border/mesh.hpp"

namespace szego {

/// Tells, before anything is solved, which panels are too long for what other loops do beside them.
class Narrows {
 public:
  /// The spans stand for the whole border, which must outlive it.
  Narrows(const Border& border, std::span<const Span> spans);

  /// Whether the gap to the other loops varies much along the panel, or they have far smaller features near
  /// it.
  [[nodiscard]] bool demands_split(const Span& span) const;

 private:
  const Border& border_;
  std::vector<PanelMap> maps_;
  std::vector<Index> faces_;
  std::optional<BoxTree> tree_;
};

}  // namespace szego
