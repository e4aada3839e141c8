#pragma once

#include <algorithm>
#include <vector>

#include "shapes/drawings/faces/welding.hpp"
#include "shapes/outline/planar_graph.hpp"

namespace szego {

/// The planar graph of a weld, which cuts its pieces where they cross.
class Network {
 public:
  using Loop = PlanarGraph::Loop;

  /// Throws InputError if they cross more often than the limit.
  explicit Network(Weld weld);
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;

  [[nodiscard]] const Weld& weld() const { return weld_; }
  [[nodiscard]] const PlanarGraph& graph() const { return graph_; }
  /// The strands along a face. Each is reversed if it runs against that face.
  [[nodiscard]] std::vector<Weld::Use> uses(Index face) const;
  /// The wanted faces' loops, cut apart wherever one returns to a vertex. None only goes there and back.
  [[nodiscard]] std::vector<Loop> simple_loops(const std::vector<bool>& is_wanted) const;
  /// With the pieces of one edge joined again. It starts with the earliest edge, and runs as that does.
  [[nodiscard]] Path path_of(const Loop& loop) const;

 private:
  /// Extends a piece by the next one, if they are one edge.
  bool extend(Edge& edge, const Edge& next) const;

  Weld weld_;
  std::vector<Path> paths_;
  PlanarGraph graph_;
};

/// As an Arrangement and a PlanarGraph take them.
inline std::vector<const Path*> addresses_of(const std::vector<Path>& paths) {
  std::vector<const Path*> addresses(paths.size());
  std::ranges::transform(paths, addresses.begin(), [](const Path& path) { return &path; });
  return addresses;
}

}  // namespace szego
