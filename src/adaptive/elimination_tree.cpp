#include "adaptive/elimination_tree.hpp"

#include <algorithm>
#include <span>

namespace szego {
namespace {

// A cut through many thin cells would leave a large skeleton. So where there are this many, those with fewer
// panels than twice their number are drawn together to this share of their size, and the cuts run between
// them.
constexpr Index many_cells = 16;
constexpr double share_of_shrunken_cell = 1e-6;

std::vector<Index> leaves_of(const BlockMatrix& matrix) {
  std::vector<Index> leaves;
  for (Index k = 0; k < std::ssize(matrix.panels()); ++k) {
    if (matrix.partner(k) >= k) leaves.push_back(k);
  }
  return leaves;
}

std::vector<PointGroup> places_of(const BlockMatrix& matrix, std::span<const Index> leaves) {
  const Mesh& mesh = matrix.mesh();
  const Layout& layout = *mesh.layout;
  std::vector<Box> boxes(layout.cells.size());
  for (const Face& face : layout.faces) boxes[face.cell].include(face.edge.box());
  const auto size_of = [&](Index cell) {
    return mesh.end_panel(layout.cells[cell]) - mesh.first_panel(layout.cells[cell]);
  };

  std::vector<PointGroup> places;
  for (const Index k : leaves) {
    const Index panel = matrix.panels()[k];
    PointGroup& place = places.emplace_back();
    place.centre = mesh.place(panel, mesh.spans[panel].middle());
    place.softening = mesh.nodes[panel].radius;
    const Index own = mesh.cell_of(panel);
    const Index other = mesh.cell_of(matrix.panels()[matrix.partner(k)]);
    const Index cell = size_of(other) < size_of(own) ? other : own;
    if (std::ssize(boxes) < many_cells || size_of(cell) >= 2 * std::ssize(boxes)) continue;
    const ExtendedPoint middle = boxes[cell].centre();
    place.centre = middle.moved(share_of_shrunken_cell * (place.centre - middle));
  }
  return places;
}

std::vector<int> from_the_smallest(const ClusterTree& tree) {
  std::vector<int> sequence;
  std::vector<double> sizes(tree.clusters.size());
  for (auto at = static_cast<int>(sizes.size()) - 1; at >= 0; --at) {
    const Cluster& cluster = tree.clusters[at];
    sizes[at] = cluster.is_leaf() ? cluster.radius
                                  : std::max({cluster.radius, sizes[at + 1], sizes[cluster.second_child]});
    sequence.push_back(at);
  }
  std::ranges::stable_sort(sequence, {}, [&](int at) { return sizes[at]; });
  return sequence;
}

/// The smallest cluster that holds the groups in a range of the tree's list.
int cluster_round(const ClusterTree& tree, Range groups) {
  int at = 0;
  while (!tree.clusters[at].is_leaf() && groups.first < groups.last) {
    const int second = tree.clusters[at].second_child;
    if (groups.first < tree.clusters[second].first && groups.last > tree.clusters[second].first) break;
    at = groups.first < tree.clusters[second].first ? at + 1 : second;
  }
  return at;
}

}  // namespace

EliminationTree::EliminationTree(const BlockMatrix& matrix)
    : leaves(leaves_of(matrix)),
      tree(places_of(matrix, leaves), 1),
      sequence(from_the_smallest(tree)),
      within(tree.clusters.size()),
      on_cells(matrix.mesh().layout->cells.size()),
      cell_sizes(on_cells.size()) {
  const Range none{std::ssize(leaves), 0};
  const auto joined = [](Range one, Range other) {
    return Range{std::min(one.first, other.first), std::max(one.last, other.last)};
  };
  std::vector<Range> ranges(on_cells.size(), none);
  for (Index place = 0; place < std::ssize(leaves); ++place) {
    const Index k = leaves[tree.groups[place]];
    for (const Index member : {k, matrix.partner(k)}) {
      Range& range = ranges[matrix.mesh().cell_of(matrix.panels()[member])];
      range = joined(range, {place, place + 1});
    }
  }
  for (const Index panel : matrix.panels()) ++cell_sizes[matrix.mesh().cell_of(panel)];

  const auto add = [&](std::vector<Index> Lines::*kind, Index line, std::span<const Index> cells) {
    Range range = none;
    for (const Index cell : cells) {
      (on_cells[cell].*kind).push_back(line);
      range = joined(range, ranges[cell]);
    }
    (within[cluster_round(tree, range)].*kind).push_back(line);
  };
  for (Index row = matrix.margin_rows().first; row < matrix.margin_rows().last; ++row)
    add(&Lines::rows, row, matrix.cells_of_row(row));
  for (Index column = matrix.margin_columns().first; column < matrix.margin_columns().last; ++column)
    add(&Lines::columns, column, matrix.cells_of_column(column));
}

}  // namespace szego
