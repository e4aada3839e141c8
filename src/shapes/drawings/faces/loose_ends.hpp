#pragma once

#include <functional>
#include <span>
#include <tuple>
#include <vector>

#include "base/numerics/components.hpp"
#include "shapes/drawings/faces/webs.hpp"

namespace szego {

/// Open edges, joined at nodes where their ends meet. Edge j has the ends 2j and 2j + 1.
class LooseEnds {
 public:
  /// Ends that nearly meet are joined in pairs. `extent` is that of the drawing. The edges must outlive it.
  LooseEnds(std::span<const LooseEdge> edges, const Slack& slack, double extent);

  [[nodiscard]] Index gaps_closed() const { return gaps_closed_; }
  /// Whether an edge starts and ends at one node.
  [[nodiscard]] bool is_point(Index edge) { return nodes_.root(2 * edge) == nodes_.root(2 * edge + 1); }
  /// The closed chains that have no branches but dangling ones, each as the ends by which it enters its
  /// edges.
  [[nodiscard]] std::vector<std::vector<Index>> simple_chains();
  /// Throws DrawingFault if two ends that are free would close a loop across a gap that is no accident.
  void refuse_wide_gap(const std::vector<bool>& is_free) const;

 private:
  using Pair = std::tuple<double, Index, Index>;
  using Reach = std::function<double(Index end)>;

  [[nodiscard]] Complex place(Index end) const { return edges_[end / 2].edge->vertex(end % 2 == 1).high; }
  /// The pairs of some ends that lie within reach of each other, from the nearest.
  [[nodiscard]] std::vector<Pair> pairs_among(const std::vector<Index>& ends, const Reach& reach_of) const;
  /// Joins lone ends in pairs, the nearest first, and returns those pairs.
  std::vector<Pair> join_lone_ends(Components& nodes, const std::vector<bool>& is_free,
                                   const Reach& reach_of) const;

  std::span<const LooseEdge> edges_;
  double widest_gap_;
  Components nodes_;
  Index gaps_closed_ = 0;
};

}  // namespace szego
