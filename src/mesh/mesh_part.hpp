#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "base/numerics/components.hpp"
#include "base/numerics/range.hpp"
#include "base/parallel/sharing.hpp"
#include "mesh/spans.hpp"

namespace szego {

/// One rank's part of a mesh: the panels that it owns, with their rows and columns, and how they join the
/// other ranks'.
///
/// A *run* is own panels in a row on one loop. A loop that is not one run is *shared*, and every rank has the
/// short list of its runs. Other ranks' panels that are near to the own ones are *ghosts*.
struct MeshPart {
  /// Collective. The layout must outlive it.
  MeshPart(const Comm& ranks, const Layout& layout, std::vector<Span> spans);
  /// Collective: the same panels on a layout that differs only in its corners.
  MeshPart(MeshPart same, const Layout& layout);

  struct Run {
    Index loop;
    Range panels;
    /// Its place among the shared runs, or −1.
    Index shared = -1;
  };
  struct SharedRun {
    Span first;
    Index panels;
    int rank;
    /// The one that follows round the loop.
    Index next = 0;
    bool starts_loop = false;
  };

  Comm comm;
  Mesh mesh;
  /// The panels of all ranks.
  Index whole_size;
  // Both are in order along the loops.
  std::vector<Run> runs;
  std::vector<SharedRun> shared_runs;
  /// Those with own panels. A loop's owner has its first panel, and *keeps* what belongs to the loop as a
  /// whole.
  Sharing loops, cells;
  /// For those loops, by their numbers: the sums of their squared weights. For those cells, the sums of their
  /// plain ones.
  std::vector<double> loop_weights, cell_weights;
  /// A function that rises by 1 round each loop and has no mean: its value at each panel's middle, and its
  /// slope in t.
  std::vector<std::array<double, 2>> ramps;
  /// In order. They are numbered after the own panels.
  std::vector<Span> ghosts;
  std::shared_ptr<const Exchange> with_ghosts;

  /// Of a panel or a ghost.
  [[nodiscard]] const Span& span(Index number) const {
    return number < mesh.size() ? mesh.spans[number] : ghosts[number - mesh.size()];
  }
  /// The panel or the ghost after an own panel, round its loop.
  [[nodiscard]] Index next(Index panel) const;
  [[nodiscard]] bool keeps(Index loop) const { return mesh.has_start(mesh.layout->loops[loop].first); }
  [[nodiscard]] Range panels_on(Index loop) const {
    return {mesh.loop_starts[loop], mesh.loop_starts[loop + 1]};
  }

  // These are collective.

  /// From an item for each own panel: those of the panels before and after it, round its loop. Items consist
  /// of doubles.
  template <class Item>
  [[nodiscard]] std::vector<std::array<Item, 2>> neighbours(const std::vector<Item>& items) const {
    std::vector<std::array<Item, 2>> ends(shared_runs.size());
    for (const auto& [loop, panels, shared] : runs) {
      if (shared >= 0) ends[shared] = {items[panels.first], items[panels.last - 1]};
    }
    comm.sum_items(ends);
    std::vector<std::array<Item, 2>> beside(ends.size());
    for (std::size_t k = 0; k < ends.size(); ++k) {
      beside[shared_runs[k].next][0] = ends[k][1];
      beside[k][1] = ends[shared_runs[k].next][0];
    }
    std::vector<std::array<Item, 2>> found;
    found.reserve(items.size());
    for (const auto& [loop, panels, shared] : runs) {
      const std::array<Item, 2> outside =
          shared >= 0 ? beside[shared] : std::array{items[panels.last - 1], items[panels.first]};
      for (Index panel = panels.first; panel < panels.last; ++panel)
        found.push_back({panel > panels.first ? items[panel - 1] : outside[0],
                         panel + 1 < panels.last ? items[panel + 1] : outside[1]});
    }
    return found;
  }
  /// From an amount on each own panel: the sum over the panels before it in the whole mesh, whose loops come
  /// in `loop_order` unless that is empty. One more entry has the sum over all.
  [[nodiscard]] std::vector<double> sums_before(std::span<const double> amounts,
                                                std::span<const Index> loop_order = {}) const;
  /// Takes a value for each panel and ghost, and gives each the largest of its set, on any rank.
  void spread_largest(Components& sets, std::vector<double>& values) const;
  /// Of each own panel, in the whole mesh.
  [[nodiscard]] std::vector<Index> numbers() const;
  /// The span of the largest of the ranks' values. A rank without panels gives −∞ and any span.
  [[nodiscard]] Span span_of_largest(double value, const Span& span) const;

 private:
  void find_runs();
  void find_ghosts();
  void sum_weights();
};

}  // namespace szego
