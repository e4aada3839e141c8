#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "mesh/drawing.hpp"
#include "shapes/outline/planar_graph.hpp"

namespace szego {

/// Which sides of a drawing's graph lie in the domain, what fills them, and which wall bounds each.
class Painting {
 public:
  /// All three must outlive it. Throws InputError, under a wall's or a region's name, unless they make a
  /// domain.
  Painting(const GeneralProblem& problem, const Drawing& drawing, const PlanarGraph& graph);

  struct Side {
    bool is_in_domain = false;
    /// The shape of the last region that covers it, or −1.
    Index paint = -1;
    /// The trace of its wall, or null.
    const Noding::Trace* wall = nullptr;
  };
  [[nodiscard]] const Side& side(Index face) const { return sides_[face]; }
  /// The faces that bound the domain or a material in it.
  [[nodiscard]] const std::vector<bool>& wanted() const { return wanted_; }
  [[nodiscard]] Index region_of(Index face) const {
    return side(face).paint < 0 ? -1 : shapes_[side(face).paint].region;
  }
  /// Of the rims that run along a face.
  [[nodiscard]] double resistance(Index face) const;
  /// What was read in one of two ways.
  [[nodiscard]] std::vector<std::string> notes() const;

 private:
  /// Of one wall's edges, those inside another wall and those along it.
  struct Tally {
    Index inside = 0, along = 0;
  };
  void tally_walls();
  [[nodiscard]] bool lies_within(Index shape, Index other) const;
  [[nodiscard]] bool may_overlap(Index shape) const { return problem_.walls[shapes_[shape].wall].overlap; }
  [[nodiscard]] bool is_in_domain(const std::vector<Index>& around) const;
  [[nodiscard]] const Noding::Trace* wall_of(Index face) const;
  [[nodiscard]] bool is_interface(Index face) const;
  /// Whether the region on a face's left ends there. Two of its shapes that abut both do.
  [[nodiscard]] bool is_on_rim(Index face) const;
  [[nodiscard]] Complex common_point(Index shape, Index other) const;
  [[noreturn]] void refuse_crossing(Index shape, Index other, Complex place) const;
  void require_no_crossing() const;
  void require_every_wall_in_use() const;
  /// The regions' shapes that cover the left of a face, from the lowest.
  [[nodiscard]] std::vector<Index> coats_of(Index face) const;
  [[noreturn]] void refuse_idle_wall(Index idle) const;
  void require_every_region_in_use() const;

  const GeneralProblem& problem_;
  const Drawing& drawing_;
  const std::vector<Drawing::Shape>& shapes_;
  const PlanarGraph& graph_;
  std::vector<Index> edge_counts_;
  std::map<std::pair<Index, Index>, Tally> tallies_;
  std::vector<Side> sides_;
  std::vector<bool> wanted_;
};

}  // namespace szego
