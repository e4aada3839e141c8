#pragma once

#include <array>
#include <span>
#include <vector>

#include "base/parallel/petsc.hpp"
#include "equations/laplace/relation/constraint_rows.hpp"
#include "kernels/layer_operator.hpp"
#include "kernels/logarithms.hpp"

namespace szego {

/// The weight of the unknown at a node. On an interface it acts in both cells.
double column_weight_of(const Mesh& mesh, Index node);

/// The real system A y = b on one mesh, with f − C₊f + Σ flux·log(ζ − base)/2π − constant = 0 at every node.
/// Each cell has this relation on its own loops.
///
/// Its rows are the real and the imaginary part at each node, and then the constraints. Its columns are the
/// unknowns times their weights. A rank has the rows and columns of its panels, and after them those of the
/// constraints and the scalars that it owns. The constructor and the products are collective, and take and
/// give a rank's own entries.
class PanelRelation {
 public:
  /// The data are divided by `scale`, and the logarithms are good to `tolerance`. The integral must have the
  /// nodes of the same panels as its targets. All that it is given must outlive this.
  PanelRelation(const Border& border, const MeshPart& part, const LayerOperator& integral, const DofMap& dofs,
                double scale, double tolerance);
  PanelRelation(const PanelRelation&) = delete;
  PanelRelation& operator=(const PanelRelation&) = delete;

  [[nodiscard]] const Border& border() const { return border_; }
  [[nodiscard]] const MeshPart& part() const { return part_; }
  [[nodiscard]] const Comm& comm() const { return part_.comm; }
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] const DofMap& dofs() const { return dofs_; }
  [[nodiscard]] const PanelCompletion& completion() const { return completion_; }
  [[nodiscard]] const std::vector<Constraint>& constraints() const { return constraints_.list; }
  [[nodiscard]] const Sharing& constraint_sharing() const { return constraints_.sharing; }
  [[nodiscard]] const LayerOperator& integral() const { return integral_; }
  /// For the own columns.
  [[nodiscard]] const std::vector<double>& column_weights() const { return column_weights_; }
  /// They rise.
  [[nodiscard]] const std::vector<Index>& own_scalars() const { return own_scalars_; }
  /// Among the own ones, or −1 if another rank owns the scalar, or the constraint with this key.
  [[nodiscard]] Index column_of(Index scalar) const;
  [[nodiscard]] Index row_of(Index key) const;
  [[nodiscard]] Extent rows() const { return rows_; }
  [[nodiscard]] Extent columns() const { return columns_; }

  struct Product {
    const PanelRelation* relation;
    std::span<const double> y;
    std::span<double> rows;
  };
  /// For relations with the same integral, which takes them as one block.
  static void multiply(std::span<const Product> products, Precision precision);
  void multiply(std::span<const double> y, std::span<double> rows, Precision precision) const {
    multiply(std::array{Product{this, y, rows}}, precision);
  }
  /// Sets the rows to b − A y, and returns the relation's mean on each loop with own panels, by its number:
  /// what the state's f has too much there.
  std::vector<Complex> find_residual(std::span<const double> y, std::span<double> rows,
                                     Precision precision) const;
  void multiply_transpose(std::span<const double> rows, std::span<double> y, Precision precision) const;
  /// The transpose without its sums. Times A, it gives a square equation of the second kind.
  void multiply_local_transpose(std::span<const double> rows, std::span<double> y) const;

  [[nodiscard]] BoundaryState state_of(std::span<const double> y) const;
  /// The parts of a loop's mean that are not rows, because the means of f stand in their place.
  [[nodiscard]] Complex free_part(Index loop, Complex mean) const {
    return {dofs_.anchored[loop] ? 0 : mean.real(), mean.imag()};
  }

 private:
  void weigh_columns();
  void complete(std::span<const double> y, bool with_data, BoundaryState& state) const;
  /// From the state and its integral in the rows: sets them to A y, less b if asked. Returns the relation's
  /// weighted sum on each own loop.
  std::vector<Complex> finish_rows(bool with_data, std::span<double> rows, Precision precision) const;
  /// The two ends of a transpose. The first leaves the weighted rows in values_, and returns this rank's part
  /// of their sums on its loops.
  std::vector<Complex> start_transpose(std::span<const double> rows) const;
  void finish_transpose(std::span<double> y) const;

  const Border& border_;
  const MeshPart& part_;
  const Mesh& mesh_;
  const LayerOperator& integral_;
  const DofMap& dofs_;
  PanelCompletion completion_;
  ConstraintRows constraints_;
  Logarithms logarithms_;
  std::vector<Index> own_scalars_;
  Extent rows_{}, columns_{};
  std::vector<double> column_weights_;
  mutable BoundaryState state_;
  /// At the nodes, and by place among the completion's scalars.
  mutable std::vector<double> unknowns_, at_scalars_;
  mutable std::vector<Complex> values_;
};

}  // namespace szego
