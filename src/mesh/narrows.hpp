#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/numerics/box_tree.hpp"
#include "mesh/mesh.hpp"

namespace szego {

/// Tells, before anything is solved, which panels are too long for what lies beside them.
class Narrows {
 public:
  /// The spans stand for the whole layout, which must outlive it.
  Narrows(const Layout& layout, std::span<const Span> spans);

  /// Whether the gap to the other loops varies much along the panel, or something far smaller is near it.
  [[nodiscard]] bool demands_split(const Span& span) const;

 private:
  /// A singular vertex with far less room round it than its sides are long.
  struct Crowded {
    ExtendedPoint vertex;
    Index cell;
    double room;
  };
  [[nodiscard]] bool outsizes_a_corner(const PanelMap& map, Index cell) const;

  const Layout& layout_;
  std::vector<PanelMap> maps_;
  std::vector<Index> faces_;
  std::vector<Crowded> crowded_;
  std::optional<BoxTree> tree_, crowded_tree_;
};

}  // namespace szego
