#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "shapes/outline/arrangement.hpp"

namespace szego {

/// Paths cut wherever they meet, so that edges share only their ends.
struct Noding {
  /// A stretch of one path.
  struct Trace {
    Index path;
    Edge edge;
    /// Whether it runs against the graph's edge.
    bool is_reversed;
  };
  /// Stretches that coincide to rounding. It runs as the first does.
  struct GraphEdge {
    std::array<Index, 2> vertices;
    std::vector<Trace> traces;
  };
  /// Two paths that nearly meet.
  struct NearMiss {
    Index first, second;
    Complex place;
    double gap;
    /// Whether a corner of one is what comes near.
    bool is_at_corner;
  };

  std::vector<GraphEdge> edges;
  Index vertex_count = 0;
  std::vector<NearMiss> near_misses{};
  /// If a path meets itself, nothing else is filled in.
  std::optional<Arrangement::Contact> self_contact{};
};

/// No path counts as larger than `largest_extent` in deciding what touches.
Noding node_paths(std::span<const Path* const> paths, const Arrangement& arrangement, double largest_extent);

}  // namespace szego
