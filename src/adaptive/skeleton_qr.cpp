// A right preconditioner P ≈ R⁻¹ from A = Q R, so that A P has nearly orthonormal columns. The columns of a
// cluster of panels fall into its skeleton s and the rest e, such that at all rows outside the cluster
//
//     A(outside, e) ≈ A(outside, s)·T.
//
// With A(:, s)·T taken off, the columns e reach only the cluster's own rows, and a small dense QR eliminates
// them. See Martinsson and Rokhlin, "A fast direct solver for boundary integral equations in two dimensions"
// (2005), for recursive skeletonisation.

#include "adaptive/skeleton_qr.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <numeric>
#include <optional>
#include <set>

#include "adaptive/elimination_tree.hpp"
#include "base/cauchy/cluster_tree.hpp"
#include "base/numerics/box_tree.hpp"
#include "base/parallel/checkpoint.hpp"

namespace szego {
namespace {

// Beyond this many of a cluster's radii, a series stands in for the rows and columns.
constexpr double proxy_radii = 2;
// The entries change by this or more where near weights set in. For coarser factors, a panel reaches only as
// far as it is long.
constexpr double step_to_near_weights = 1e-8;
constexpr double ellipse_of_coarse_factors = 2.1;
// A cluster is merged without elimination until it has this many columns, and this many times its largest
// skeleton's.
constexpr Index fewest_columns = 96;
constexpr double least_growth = 1.5;

/// A cluster on its way up the tree.
struct Piece {
  /// Its panels, by their indices in the block.
  std::vector<Index> members{};
  /// Those of panels that have not been in a front yet.
  std::vector<Index> rows{}, columns{};
  /// What is left of a front: rows of R for its skeleton's columns, and for what comes in at its rows.
  struct Remainder {
    std::vector<Index> rows, columns;
    DenseMatrix factor;
  };
  std::vector<Remainder> remainders{};

  void absorb(Piece other) {
    members.insert(members.end(), other.members.begin(), other.members.end());
    rows.insert(rows.end(), other.rows.begin(), other.rows.end());
    columns.insert(columns.end(), other.columns.begin(), other.columns.end());
    std::ranges::move(other.remainders, std::back_inserter(remainders));
  }
  [[nodiscard]] bool is_worth_eliminating() const {
    Index count = std::ssize(columns);
    Index largest = 0;
    for (const Remainder& remainder : remainders) {
      count += std::ssize(remainder.columns);
      largest = std::max(largest, std::ssize(remainder.columns));
    }
    return count >= fewest_columns &&
           static_cast<double>(count) >= least_growth * static_cast<double>(largest);
  }
};

DenseMatrix stacked(std::span<const DenseMatrix> parts) {
  // Most rows of a margin are empty in any one cluster, and so are those of other cells.
  std::vector<std::pair<const DenseMatrix*, Index>> kept;
  for (const DenseMatrix& part : parts) {
    for (Index i = 0; i < part.rows(); ++i) {
      Index j = 0;
      while (j < part.columns() && part(i, j) == 0) ++j;
      if (j < part.columns()) kept.emplace_back(&part, i);
    }
  }
  DenseMatrix all(std::ssize(kept), parts[0].columns());
  for (Index j = 0; j < all.columns(); ++j) {
    for (Index i = 0; i < all.rows(); ++i) all(i, j) = (*kept[i].first)(kept[i].second, j);
  }
  return all;
}

DenseMatrix part_of(const DenseMatrix& matrix, Range rows, Range columns) {
  DenseMatrix part(rows.size(), columns.size());
  for (Index j = 0; j < columns.size(); ++j) {
    for (Index i = 0; i < rows.size(); ++i) part(i, j) = matrix(rows.first + i, columns.first + j);
  }
  return part;
}

InterpolativeDecomposition without_skeleton(Index count) {
  InterpolativeDecomposition none{std::vector<Index>(count), DenseMatrix(0, count)};
  std::iota(none.order.begin(), none.order.end(), 0);
  return none;
}

class Factoriser {
 public:
  Factoriser(const BlockMatrix& matrix, double tolerance)
      : matrix_(matrix),
        mesh_(matrix.mesh()),
        tolerance_(tolerance),
        order_(matrix),
        is_active_row_(matrix.margin_rows().last),
        is_active_column_(matrix.margin_columns().last),
        marks_(matrix.panels().size(), -1) {
    std::vector<Box> boxes;
    for (const Index panel : matrix.panels()) {
      const PanelMap map(mesh_.panels[panel]);
      reaches_.push_back(tolerance < step_to_near_weights ? map.reach()
                                                          : map.reach(ellipse_of_coarse_factors));
      boxes.push_back(mesh_.nodes[panel].box(reaches_.back()));
    }
    boxes_.emplace(boxes);
  }

  std::vector<SkeletonQr::Front> run() {
    const ClusterTree& tree = order_.tree;
    std::vector<Piece> leaves;
    for (const Index k : order_.leaves) {
      add_panel(k, leaves.emplace_back());
      if (matrix_.partner(k) > k) add_panel(matrix_.partner(k), leaves.back());
    }
    for (const EliminationTree::Lines& lines : order_.within) set_active(lines.rows, lines.columns, true);

    std::vector<Piece> pieces(tree.clusters.size());
    for (const int at : order_.sequence) {
      local_checkpoint();
      const Cluster& cluster = tree.clusters[at];
      Piece& piece = pieces[at] =
          std::move(cluster.is_leaf() ? leaves[tree.groups[cluster.first]] : pieces[at + 1]);
      if (!cluster.is_leaf()) piece.absorb(std::move(pieces[cluster.second_child]));
      piece.absorb({.rows = order_.within[at].rows, .columns = order_.within[at].columns});
      if (at == 0 || piece.is_worth_eliminating()) eliminate(piece, at == 0);
    }
    return std::move(fronts_);
  }

 private:
  static void append(Range range, std::vector<Index>& list) {
    for (Index item = range.first; item < range.last; ++item) list.push_back(item);
  }

  void add_panel(Index k, Piece& piece) {
    const Index left_out = matrix_.carries(k) ? 0 : 1;
    piece.members.push_back(k);
    append({k * matrix_.rows_of_panel, (k + 1) * matrix_.rows_of_panel - left_out}, piece.rows);
    append({k * matrix_.columns_of_panel, (k + 1) * matrix_.columns_of_panel - left_out}, piece.columns);
    set_active(piece.rows, piece.columns, true);
  }

  void set_active(std::span<const Index> rows, std::span<const Index> columns, bool is_active) {
    for (const Index row : rows) is_active_row_[row] = is_active;
    for (const Index column : columns) is_active_column_[column] = is_active;
  }

  /// What a cluster meets outside itself.
  struct Surroundings {
    std::vector<Index> rows, columns;
    std::vector<BlockMatrix::Proxy> proxies;
  };

  void add_surroundings_in(Index cell, std::span<const Index> members, Surroundings& around) {
    const ExtendedPoint origin = mesh_.nodes[matrix_.panels()[members[0]]].centre;
    Box box;
    double square = 0;
    for (const Index k : members) {
      const Index panel = matrix_.panels()[k];
      for (const int j : {0, order / 2, order - 1}) box.include(mesh_.nodes[panel].seen_from(origin, j));
      for (int j = 0; j < order; ++j) square += squared(mesh_.weights[panel * order + j]);
    }
    const ExtendedPoint centre = origin.moved(box.centre());
    double radius = 0;
    double zone = 0;
    for (const Index k : members) {
      const PointGroup& nodes = mesh_.nodes[matrix_.panels()[k]];
      for (int j = 0; j < order; ++j) radius = std::max(radius, squared(nodes.seen_from(centre, j)));
      zone = std::max(zone, modulus(nodes.centre - centre) + reaches_[k]);
    }
    radius = proxy_radii * std::sqrt(radius);
    zone = std::max(zone, radius);
    around.proxies.push_back({cell, centre, radius, std::sqrt(square),
                              1 + static_cast<int>(-std::log(tolerance_) / std::log(proxy_radii))});
    boxes_->for_each_meeting(
        Box{centre.high, centre.high}.grown(zone + 2 * epsilon * modulus(centre.high)), [&](Index k) {
          const PointGroup& nodes = mesh_.nodes[matrix_.panels()[k]];
          const double distance = modulus(nodes.centre - centre);
          if (mesh_.cell_of(matrix_.panels()[k]) != cell || distance > zone + reaches_[k]) return;
          for (int j = 0; j < matrix_.rows_of_panel; ++j) {
            const Index row = k * matrix_.rows_of_panel + j;
            if (is_active_row_[row] &&
                (j == 2 * order || squared(nodes.seen_from(centre, j / 2)) < zone * zone))
              around.rows.push_back(row);
          }
          for (const Index other : {k, matrix_.partner(k)}) {
            if (std::exchange(marks_[other], std::ssize(fronts_)) == std::ssize(fronts_)) continue;
            for (Index column = other * matrix_.columns_of_panel;
                 column < (other + 1) * matrix_.columns_of_panel; ++column) {
              if (is_active_column_[column]) around.columns.push_back(column);
            }
          }
        });
  }

  /// The decompositions of the columns and of the rows, which must no longer be active.
  std::pair<InterpolativeDecomposition, InterpolativeDecomposition> skeletons_of(
      const Piece& piece, std::span<const Index> rows, std::span<const Index> columns) {
    std::map<Index, std::vector<Index>> by_cell;
    for (const Index k : piece.members) by_cell[mesh_.cell_of(matrix_.panels()[k])].push_back(k);
    Surroundings around;
    std::set<Index> margin_rows;
    std::set<Index> margin_columns;
    for (const auto& [cell, members] : by_cell) {
      if (std::ssize(members) < order_.cell_sizes[cell]) add_surroundings_in(cell, members, around);
      margin_rows.insert(order_.on_cells[cell].rows.begin(), order_.on_cells[cell].rows.end());
      margin_columns.insert(order_.on_cells[cell].columns.begin(), order_.on_cells[cell].columns.end());
    }
    std::ranges::copy_if(margin_rows, std::back_inserter(around.rows),
                         [&](Index row) { return is_active_row_[row]; });
    std::ranges::copy_if(margin_columns, std::back_inserter(around.columns),
                         [&](Index column) { return is_active_column_[column]; });
    std::vector<DenseMatrix> outgoing{matrix_.entries(around.rows, columns)};
    std::vector<DenseMatrix> incoming{transposed(matrix_.entries(rows, around.columns))};
    for (const BlockMatrix::Proxy& proxy : around.proxies) {
      outgoing.push_back(matrix_.moments(proxy, columns));
      incoming.push_back(matrix_.powers(proxy, rows));
    }
    return {interpolative_decomposition(stacked(outgoing), tolerance_),
            interpolative_decomposition(stacked(incoming), tolerance_)};
  }

  void eliminate(Piece& piece, bool is_last) {
    std::vector<Index> rows;
    std::vector<Index> columns;
    for (const Piece::Remainder& remainder : piece.remainders) {
      rows.insert(rows.end(), remainder.rows.begin(), remainder.rows.end());
      columns.insert(columns.end(), remainder.columns.begin(), remainder.columns.end());
    }
    SkeletonQr::Front front;
    front.inner_rows = rows;
    rows.insert(rows.end(), piece.rows.begin(), piece.rows.end());
    columns.insert(columns.end(), piece.columns.begin(), piece.columns.end());
    set_active(rows, columns, false);
    auto skeletons =
        is_last ? std::pair(without_skeleton(std::ssize(columns)), without_skeleton(std::ssize(rows)))
                : skeletons_of(piece, rows, columns);
    const InterpolativeDecomposition& of_rows = skeletons.second;
    const Index kept = skeletons.first.rank();
    const Index gone = std::ssize(columns) - kept;
    // Where each column stands among the variables.
    std::vector<Index> places(columns.size());
    front.columns.resize(columns.size());
    for (Index k = 0; k < std::ssize(columns); ++k) {
      const Index column = skeletons.first.order[k];
      front.columns[places[column] = k < kept ? gone + k : k - kept] = columns[column];
    }
    for (Index k = 0; k < of_rows.rank(); ++k) front.skeleton_rows.push_back(rows[of_rows.order[k]]);
    front.mixture = std::move(skeletons.first.mixture);

    const DenseMatrix factor = triangular_factor(
        system_of(piece, coupling_of(piece, rows, places, of_rows, front), places, front), tolerance_);
    front.factor = part_of(factor, {0, gone}, {0, factor.columns()});
    piece.remainders = {{front.skeleton_rows,
                         {front.columns.begin() + gone, front.columns.end()},
                         part_of(factor, {gone, factor.rows()}, {gone, factor.columns()})}};
    piece.rows = piece.columns = {};
    set_active(piece.remainders[0].rows, piece.remainders[0].columns, true);
    fronts_.push_back(std::move(front));
  }

  /// What the variables give at each row, but for a remainder's own columns at its own rows.
  DenseMatrix coupling_of(const Piece& piece, std::span<const Index> rows, std::span<const Index> places,
                          const InterpolativeDecomposition& of_rows, SkeletonQr::Front& front) const {
    const DenseMatrix inside = matrix_.entries(rows, front.columns);
    DenseMatrix coupling(inside.rows(), inside.columns() + of_rows.rank());
    std::copy_n(inside.data(), inside.rows() * inside.columns(), coupling.data());
    for (Index k = 0; k < of_rows.rank(); ++k) {
      coupling(of_rows.order[k], inside.columns() + k) = 1;
      for (Index i = of_rows.rank(); i < inside.rows(); ++i)
        coupling(of_rows.order[i], inside.columns() + k) = of_rows.mixture(k, i - of_rows.rank());
    }
    Index row = 0;
    auto place = places.begin();
    for (const Piece::Remainder& remainder : piece.remainders) {
      for (std::size_t j = 0; j < remainder.columns.size(); ++j, ++place)
        std::fill_n(coupling.data() + row + *place * coupling.rows(), remainder.rows.size(), 0.0);
      row += std::ssize(remainder.rows);
    }
    front.coupling = part_of(coupling, {0, row}, {0, coupling.columns()});
    return coupling;
  }

  /// The cluster's rows, in variables of which only the skeleton's are seen outside.
  [[nodiscard]] DenseMatrix system_of(const Piece& piece, const DenseMatrix& coupling,
                                      std::span<const Index> places, const SkeletonQr::Front& front) const {
    const Index gone = front.mixture.columns();
    const Range all{0, coupling.columns()};
    Index height = std::ssize(piece.rows) + gone;
    for (const Piece::Remainder& remainder : piece.remainders) height += remainder.factor.rows();
    DenseMatrix system(height, all.last);
    Index top = 0;
    const auto add_rows = [&](const DenseMatrix& part) {
      for (Index j = 0; j < all.last; ++j)
        std::copy_n(part.data() + j * part.rows(), part.rows(), system.data() + top + j * height);
      top += part.rows();
    };
    Index row = 0;
    auto place = places.begin();
    for (const auto& [its_rows, its_columns, factor] : piece.remainders) {
      DenseMatrix part = part_of(factor, {0, factor.rows()}, {std::ssize(its_columns), factor.columns()}) *
                         part_of(coupling, {row, row + std::ssize(its_rows)}, all);
      for (Index j = 0; j < std::ssize(its_columns); ++j, ++place) {
        for (Index i = 0; i < factor.rows(); ++i) part(i, *place) += factor(i, j);
      }
      add_rows(part);
      row += std::ssize(its_rows);
    }
    add_rows(part_of(coupling, {row, coupling.rows()}, all));
    const DenseMatrix mixed = part_of(system, {0, top}, {gone, gone + front.mixture.rows()}) * front.mixture;
    for (Index j = 0; j < gone; ++j) {
      for (Index i = 0; i < top; ++i) system(i, j) -= mixed(i, j);
      system(top + j, j) = tolerance_;
    }
    return system;
  }

  const BlockMatrix& matrix_;
  const Mesh& mesh_;
  double tolerance_;
  EliminationTree order_;
  std::vector<double> reaches_;
  std::optional<BoxTree> boxes_;
  /// Whether it has not been in a front, or is in a skeleton that has not.
  std::vector<bool> is_active_row_, is_active_column_;
  /// By panel: the last front whose surroundings took its columns.
  std::vector<Index> marks_;
  std::vector<SkeletonQr::Front> fronts_;
};

}  // namespace

SkeletonQr::SkeletonQr(const BlockMatrix& matrix, double tolerance)
    : fronts_(Factoriser(matrix, tolerance).run()),
      at_columns_(matrix.margin_columns().last),
      at_rows_(matrix.margin_rows().last) {
  for (const Front& front : fronts_) {
    for (const Index column : std::span(front.columns).first(front.factor.rows())) {
      const Index own = matrix.own_column(column);
      places_.emplace_back(column, own >= 0 ? own : -++added_);
    }
  }
}

void SkeletonQr::substitute(const Front& front) const {
  variables_.clear();
  for (const Index column : front.columns) variables_.push_back(at_columns_[column]);
  for (const Index row : front.skeleton_rows) variables_.push_back(at_rows_[row]);
  const std::span<double> gone = std::span(variables_).first(front.factor.rows());
  const std::span<double> rest = std::span(variables_).subspan(gone.size());
  add_product(front.factor, std::ssize(gone), false, -1, rest, gone);
  divide_by_triangle(front.factor, false, gone);
  add_product(front.mixture, 0, false, -1, gone, rest.first(front.mixture.rows()));
  inner_.assign(front.inner_rows.size(), 0);
  add_product(front.coupling, 0, false, 1, variables_, inner_);
  for (std::size_t k = 0; k < front.columns.size(); ++k) at_columns_[front.columns[k]] = variables_[k];
  for (std::size_t k = 0; k < inner_.size(); ++k) at_rows_[front.inner_rows[k]] = inner_[k];
}

void SkeletonQr::substitute_transposed(const Front& front) const {
  variables_.assign(front.factor.columns(), 0);
  for (std::size_t k = 0; k < front.columns.size(); ++k) variables_[k] = at_columns_[front.columns[k]];
  inner_.clear();
  for (const Index row : front.inner_rows) inner_.push_back(at_rows_[row]);
  const std::span<double> gone = std::span(variables_).first(front.factor.rows());
  const std::span<double> rest = std::span(variables_).subspan(gone.size());
  add_product(front.coupling, 0, true, 1, inner_, variables_);
  add_product(front.mixture, 0, true, -1, rest.first(front.mixture.rows()), gone);
  divide_by_triangle(front.factor, true, gone);
  add_product(front.factor, std::ssize(gone), true, -1, gone, rest);
  auto next = variables_.begin();
  for (const Index column : front.columns) at_columns_[column] = *next++;
  for (const Index row : front.skeleton_rows) at_rows_[row] = *next++;
}

void SkeletonQr::apply(std::span<double> y, std::span<double> added, bool transposed) const {
  const auto entry = [&](Index place) -> double& { return place >= 0 ? y[place] : added[-1 - place]; };
  for (const auto& [column, place] : places_) at_columns_[column] = entry(place);
  for (std::size_t k = 0; k < fronts_.size(); ++k)
    transposed ? substitute_transposed(fronts_[k]) : substitute(fronts_[fronts_.size() - 1 - k]);
  for (const auto& [column, place] : places_) entry(place) = at_columns_[column];
}

}  // namespace szego
