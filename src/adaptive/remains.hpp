#pragma once

#include <span>
#include <vector>

#include "adaptive/block_matrix.hpp"

namespace szego {

/// What is left of a front: rows of R for its skeleton's columns, and for what comes in at its rows.
struct Remainder {
  /// Its cluster's panels, by their indices in the block. They rise within each pair of partners.
  std::vector<Index> members;
  std::vector<Index> rows, columns;
  DenseMatrix factor;
};

/// The part of a system that a factorisation has yet to eliminate, in a form that another rank can go on
/// from. Rows and columns are numbered as in a BorderedBlock of its panels and its margin.
struct Remains {
  struct OnPanel {
    Span span;
    /// The sum of the squared weights of all the nodes that it stands for.
    double square;
    RankRange ranks_of_cell;
  };

  int rows_of_panel = 0, columns_of_panel = 0;
  std::vector<OnPanel> panels{};
  /// The block's records of the panels, in a row.
  std::vector<double> records{};
  Margin margin{};
  /// A panel in none of them has all its rows and columns.
  std::vector<Remainder> remainders{};
  /// All that are left, and which of the margin's lines are.
  std::vector<Index> columns{};
  std::vector<bool> is_active_line{};

  /// Those of the remainders, one after the other.
  [[nodiscard]] std::vector<Index> rows() const;
  /// Without the panels and lines of which nothing is left. The `columns` and the rows() keep their order.
  [[nodiscard]] Remains pruned(const BlockMatrix& block) const;

  void pack(std::vector<double>& parcel) const;
  /// Takes its part off the front of the parcel.
  static Remains unpack(std::span<const double>& parcel);
};

/// Its `columns` and its rows() are those of the parts, one part after the other.
Remains merged(std::vector<Remains> parts);

}  // namespace szego
