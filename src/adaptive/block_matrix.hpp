#pragma once

#include <span>
#include <utility>
#include <vector>

#include "base/numerics/dense.hpp"
#include "base/parallel/series.hpp"
#include "mesh/mesh.hpp"

namespace szego {

/// The entries of a system on some of a rank's own panels, in a form whose far parts are those of its layer
/// potentials alone. Rows and columns are numbered by panel, and those that belong to no panel follow as the
/// *margin*.
class BlockMatrix {
 public:
  /// The panels must rise, and have both faces of an interface.
  BlockMatrix(const Mesh& mesh, std::vector<Index> panels, int rows, int columns)
      : rows_of_panel(rows), columns_of_panel(columns), mesh_(mesh), panels_(std::move(panels)) {}
  BlockMatrix(const BlockMatrix&) = delete;
  BlockMatrix& operator=(const BlockMatrix&) = delete;
  virtual ~BlockMatrix() = default;

  /// A panel's last row and column are in use only if it carries() a value on to the next panel.
  const int rows_of_panel, columns_of_panel;

  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] const std::vector<Index>& panels() const { return panels_; }
  /// The index in panels() of the panel that shares its unknowns, or its own.
  [[nodiscard]] virtual Index partner(Index k) const = 0;
  [[nodiscard]] virtual bool carries(Index k) const = 0;
  [[nodiscard]] virtual Range margin_rows() const = 0;
  [[nodiscard]] virtual Range margin_columns() const = 0;
  // The cells on whose panels a row or a column of the margin has entries. A row and a column that meet share
  // a cell.
  [[nodiscard]] virtual std::span<const Index> cells_of_row(Index row) const = 0;
  [[nodiscard]] virtual std::span<const Index> cells_of_column(Index column) const = 0;
  /// The rank's own column that one stands for, or −1.
  [[nodiscard]] virtual Index own_column(Index column) const = 0;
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

}  // namespace szego
