#pragma once

#include <iterator>
#include <span>
#include <utility>
#include <vector>

#include "base/numerics/dense.hpp"
#include "mesh/mesh.hpp"

namespace szego {

/// The entries of a system among some panels, in a form whose far parts are those of its layer potentials
/// alone. Rows and columns are numbered by panel. Those with higher numbers are a Margin's, and are left 0
/// here.
class BlockMatrix {
 public:
  /// The panels must rise, and have both faces of an interface.
  BlockMatrix(const Mesh& mesh, std::vector<Index> panels, int rows, int columns)
      : rows_of_panel(rows), columns_of_panel(columns), mesh_(mesh), panels_(std::move(panels)) {}
  BlockMatrix(const BlockMatrix&) = delete;
  BlockMatrix& operator=(const BlockMatrix&) = delete;
  virtual ~BlockMatrix() = default;

  /// A panel's last row and column are not the system's. They are in use only if it carries() a value on to
  /// the next panel.
  const int rows_of_panel, columns_of_panel;
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] const std::vector<Index>& panels() const { return panels_; }
  [[nodiscard]] Index size() const { return std::ssize(panels_); }

  /// The index in panels() of the panel that shares its unknowns, or its own.
  [[nodiscard]] virtual Index partner(Index k) const = 0;
  [[nodiscard]] virtual bool carries(Index k) const = 0;
  /// What another rank needs, beside a panel's span, to find its entries. All are equally long.
  [[nodiscard]] virtual std::vector<double> record_of(Index k) const = 0;
  [[nodiscard]] virtual DenseMatrix entries(std::span<const Index> rows,
                                            std::span<const Index> columns) const = 0;

  /// A disc in a cell's plane, and the size of the weights in it.
  struct Proxy {
    Index cell;
    ExtendedPoint centre;
    double radius, weight;
    int terms;
  };
  /// Rows that span all those of the cell outside the disc: multipole moments.
  [[nodiscard]] virtual DenseMatrix moments(const Proxy& proxy, std::span<const Index> columns) const = 0;
  /// Transposed, columns that span all those outside: the terms of a local expansion.
  [[nodiscard]] virtual DenseMatrix powers(const Proxy& proxy, std::span<const Index> rows) const = 0;

 protected:
  const Mesh& mesh_;
  std::vector<Index> panels_;
};

/// Some ranks in a row.
struct RankRange {
  int first = 0, last = 0;

  [[nodiscard]] bool contains(const RankRange& other) const {
    return first <= other.first && other.last <= last;
  }
};

/// The rows and columns of a block that belong to no panel, such as constraints and scalars, as far as one
/// rank has their entries. Each is a *line*, and is numbered after the panels' rows or columns.
struct Margin {
  struct Line {
    /// The same on all ranks, and no row's is a column's.
    Index key;
    bool is_row;
    /// The column of the system that it stands for, on the rank that owns that; otherwise −1.
    Index own_column = -1;
    /// Those that have any of it. The factorisation fills this in.
    RankRange ranks{};
  };
  /// A line's entries on the block's kth panel. They stand in `values`, from `first` on.
  struct Strip {
    int line, k;
    Index first;
  };
  /// Where two lines meet. Several add up.
  struct Entry {
    int row, column;
    double value;
  };

  std::vector<Line> lines;
  std::vector<Strip> strips;
  std::vector<double> values;
  std::vector<Entry> entries;
};

}  // namespace szego
