#pragma once

#include <span>
#include <vector>

#include "shapes/outline/noding.hpp"

namespace szego {

/// The vertices, edges, faces and cells into which paths cut the plane. It knows no conditions.
///
/// A face is one side of an edge, and runs with that side on its left. Edge e has the faces 2e and 2e + 1.
class PlanarGraph {
 public:
  /// The paths must outlive it. None counts as larger than `largest_extent` in deciding what touches. If one
  /// meets itself, only noding() may be used.
  explicit PlanarGraph(std::vector<const Path*> paths, double largest_extent = infinity);

  [[nodiscard]] const Noding& noding() const { return noding_; }
  [[nodiscard]] const Arrangement& arrangement() const { return arrangement_; }
  [[nodiscard]] Index face_count() const { return 2 * std::ssize(noding_.edges); }
  static Index twin(Index face) { return face ^ 1; }
  [[nodiscard]] std::span<const Noding::Trace> traces(Index face) const {
    return noding_.edges[face / 2].traces;
  }
  /// One of a face's traces, run as the face does.
  static Edge along(Index face, const Noding::Trace& trace) {
    return trace.is_reversed == (face % 2 == 1) ? trace.edge : trace.edge.reversed();
  }
  /// The one at which a face starts.
  [[nodiscard]] Index vertex(Index face) const { return noding_.edges[face / 2].vertices[face % 2]; }
  /// The faces that start at a vertex, counter-clockwise.
  [[nodiscard]] std::span<const Index> star(Index vertex) const {
    return std::span(stars_).subspan(star_starts_[vertex], star_starts_[vertex + 1] - star_starts_[vertex]);
  }
  /// The closed paths that enclose a face's side, rising.
  [[nodiscard]] const std::vector<Index>& paths_around(Index face) const {
    return around_[loop_of_face_[face]];
  }

  /// Faces that follow each other round.
  using Loop = std::vector<Index>;
  /// The loops that the wanted faces make, when only the edges with such a face are kept.
  [[nodiscard]] std::vector<Loop> loops(const std::vector<bool>& is_wanted) const;
  [[nodiscard]] Edge edge_of(Index face) const { return along(face, traces(face)[0]); }
  [[nodiscard]] Path path_of(const Loop& loop) const;

  /// A connected open set. If it is bounded, its first loop is the outer one.
  struct Cell {
    std::vector<Loop> loops;
    bool is_bounded;
  };
  /// The cells that are left when only the edges with a wanted face are kept, and that have those faces.
  [[nodiscard]] std::vector<Cell> cells(const std::vector<bool>& is_wanted) const;

 private:
  void sort_star(std::span<Index> faces) const;
  /// Whether a loop runs counter-clockwise round something.
  [[nodiscard]] bool encloses(const Loop& loop, double area) const;
  void find_paths_around();

  std::vector<const Path*> paths_;
  Arrangement arrangement_;
  Noding noding_;
  std::vector<Index> star_starts_, stars_, loop_of_face_;
  std::vector<std::vector<Index>> around_;
};

}  // namespace szego
