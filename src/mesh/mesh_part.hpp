#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/cauchy/remote_sources.hpp"
#include "base/parallel/exchange.hpp"
#include "base/parallel/series.hpp"
#include "mesh/mesh.hpp"

namespace szego {

/// One rank's part of a mesh.
///
/// A rank *owns* some panels, with their rows and columns. It *holds* every assembly of which it owns a
/// panel, which is a loop with all that are joined to it by twins. Other panels that are near to its own are
/// *ghosts*. Of the rest it has only the spans.
struct MeshPart {
  /// Collective. `owners` has a rank for each span, and the layout must outlive it.
  MeshPart(const Comm& ranks, const Layout& layout, std::vector<Span> spans, std::span<const int> owners,
           bool holds_all = false);

  Comm comm;
  // These two are for the whole mesh.
  std::vector<Span> all_spans;
  std::vector<Remote> homes;
  /// The number in the whole mesh of each panel that is held. All other indices of panels are into `mesh`.
  std::vector<Index> numbers;
  /// Its loops' weights are filled in for those that are not held too.
  Mesh mesh;
  /// They rise. A panel's *place* is its index in this list.
  std::vector<Index> own;
  std::vector<PointGroup> own_nodes;
  /// By loop: whether this is the one rank that answers for the loop's assembly in a sum over the ranks.
  std::vector<bool> keeps;
  /// The loops that have several owners.
  std::vector<Index> shared_loops;
  /// By their numbers in the whole mesh.
  std::vector<Index> ghosts;

  [[nodiscard]] Index own_count() const { return std::ssize(own); }
  [[nodiscard]] Index whole_size() const { return std::ssize(all_spans); }
  [[nodiscard]] bool owns(Index panel) const { return owned_before_[panel + 1] > owned_before_[panel]; }
  [[nodiscard]] Index place_of(Index panel) const { return owned_before_[panel]; }
  /// The places of the own panels among some, and among those of a loop.
  [[nodiscard]] Range places_in(Range panels) const {
    return {place_of(panels.first), place_of(panels.last)};
  }
  [[nodiscard]] Range places_on(Index loop) const {
    return places_in({mesh.loop_starts[loop], mesh.loop_starts[loop + 1]});
  }
  /// The node of the mesh, for one that is counted among the own nodes.
  [[nodiscard]] Index node_at(Index own_node) const {
    return own[own_node / order] * order + own_node % order;
  }
  [[nodiscard]] std::vector<Span> own_spans() const;
  [[nodiscard]] std::vector<Remote> homes_of(std::span<const Index> whole_numbers) const;
  /// For a sum whose parts are the cells. On one rank there are none.
  [[nodiscard]] std::optional<Peers> peers() const;

  /// Collective: completes the sums over each loop on which this rank owns a panel.
  void sum_on_shared_loops(std::span<Complex> sums) const;
  /// Collective: an item for every panel of the whole mesh, from one for each own panel.
  template <class Item>
  [[nodiscard]] std::vector<Item> gathered(const std::vector<Item>& items) const {
    return fetched(comm, items, homes);
  }

 private:
  /// Returns the spans that are held.
  std::vector<Span> share_out(const Layout& layout, std::span<const int> owners, bool holds_all);
  void find_keepers();
  void find_ghosts();

  std::vector<Index> owned_before_;
};

/// A rank for each panel of a whole mesh, such that each rank has a compact region. Twins stay together, and
/// so do small loops and the panels of each of the `blocks`.
std::vector<int> partition(const Mesh& mesh, int ranks, std::span<const std::vector<Index>> blocks = {});

}  // namespace szego
