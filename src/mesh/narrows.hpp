#pragma once

#include <map>

#include "mesh/clearance.hpp"

namespace szego {

/// Tells, before anything is solved, which panels are too long for what lies beside them.
class Narrows {
 public:
  /// The layout must outlive it.
  explicit Narrows(const Layout& layout);

  /// Whether the gap to the other loops varies much along the panel, or something far smaller is near it.
  [[nodiscard]] bool demands_split(const Span& span) const;

 private:
  /// For the start of a face. It is infinite unless that is singular, with far less room than its sides are
  /// long.
  [[nodiscard]] double room_if_crowded(Index face) const;
  [[nodiscard]] bool outsizes_a_corner(const PanelMap& map, const Cell& cell) const;
  [[nodiscard]] bool outsizes_a_gap(const PanelMap& own, const Face& face) const;

  const Layout& layout_;
  Clearance clearance_;
  bool has_corners_, is_one_outline_;
  mutable std::map<Index, double> rooms_;
};

}  // namespace szego
