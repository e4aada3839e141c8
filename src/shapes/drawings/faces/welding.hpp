#pragma once

#include <array>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "shapes/outline/edge.hpp"

namespace szego {

/// Edges joined end to start.
struct Strand {
  std::span<const Edge> edges;
  /// Twice the area over the length, for a closed one; infinite for an open one.
  double width;
  bool is_closed;
};

/// Strands that share their vertices and their edges wherever they nearly do. They may still cross.
struct Weld {
  struct Use {
    Index strand;
    bool is_reversed;
  };
  /// A part of one of the `sources`. The edge's `side` says of which, and its t0 and t1 say what part.
  struct Piece {
    Edge edge;
    std::array<Index, 2> vertices;
    std::vector<Use> uses;
  };
  struct Source {
    const Edge* edge;
    Index strand;
    std::array<Index, 2> vertices;
  };
  /// A vertex of one strand that was put on another, across more than rounding.
  struct Snap {
    Index own, other;
    Complex place;
    double gap;
  };

  std::vector<Piece> pieces{};
  /// The edges of all the strands, in their order.
  std::vector<Source> sources{};
  std::vector<Snap> snaps{};
  /// For each strand: the furthest that it moved.
  std::vector<double> moved{};
  Index vertex_count = 0;
};

/// A vertex of one strand near an edge of another, or of the same.
struct Encounter {
  Index own, other;
  /// Whether the vertex is a corner or an end, and whether an edge leaves it along the other's.
  bool is_corner, is_alongside;
};

/// `reach_of` gives the gap that may be closed, which is at most `widest`. Less is closed beside a short edge
/// or a thin strand, so that none collapses. The strands' edges must outlive the result.
Weld weld(std::span<const Strand> strands, double widest,
          const std::function<double(const Encounter&)>& reach_of);

/// Below this distance, a point of an edge is the same as another.
double rounding_beside(const Edge& edge);
/// The s of the edge's point that is nearest to z, and its distance; or infinity if that is surely above
/// `limit`.
std::pair<double, double> foot_within(const Edge& edge, Complex z, double limit);
double length_of(std::span<const Edge> edges);

}  // namespace szego
