#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "base/parallel/petsc.hpp"
#include "equations/laplace/relation/constraints.hpp"
#include "kernels/layer_operator.hpp"
#include "kernels/logarithms.hpp"

namespace szego {

/// The real system A y = b on one mesh, with f − C₊f + Σ flux·log(ζ − base)/2π − constant = 0 at every node.
/// Each cell has this relation on its own loops.
///
/// Its rows are the real and the imaginary part at each node, and then the constraints. Its columns are the
/// unknowns times their weights. A rank owns the rows and columns of its panels, and the last rank also those
/// after them. The constructor and the products are collective, and take and give a rank's own entries.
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
  /// With the terms on the loops that this rank keeps.
  [[nodiscard]] const std::vector<Constraint>& constraints() const { return constraints_; }
  [[nodiscard]] const LayerOperator& integral() const { return integral_; }
  [[nodiscard]] const Logarithms& logarithms() const { return *logarithms_; }
  [[nodiscard]] const std::vector<Index>& loops_with_flux() const { return loops_with_flux_; }
  /// For the nodes that are held, and then the scalars.
  [[nodiscard]] const std::vector<double>& column_weights() const { return column_weights_; }
  /// The index in that list of an own column.
  [[nodiscard]] Index unknown_at(Index column) const {
    return column < own_nodes() ? part_.node_at(column) : mesh_.node_count() + column - own_nodes();
  }
  [[nodiscard]] Index own_nodes() const { return part_.own_count() * order; }
  [[nodiscard]] bool owns_constraints() const { return comm().rank() + 1 == comm().size(); }
  [[nodiscard]] Extent rows() const;
  [[nodiscard]] Extent columns() const;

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
  /// Sets the rows to b − A y, and returns the relation's mean on every loop: what the state's f has too much
  /// there.
  std::vector<Complex> find_residual(std::span<const double> y, std::span<double> rows,
                                     Precision precision) const;
  void multiply_transpose(std::span<const double> rows, std::span<double> y, Precision precision) const;
  /// The transpose without its sums. Times A, it gives a square equation of the second kind.
  void multiply_local_transpose(std::span<const double> rows, std::span<double> y) const;

  /// On the loops that are held.
  [[nodiscard]] BoundaryState state_of(std::span<const double> y) const;
  /// The parts of a loop's mean that are not rows, because the means of f stand in their place.
  [[nodiscard]] Complex free_part(Index loop, Complex mean) const {
    return {dofs_.anchored[loop] ? 0 : mean.real(), mean.imag()};
  }

 private:
  void weigh_columns();
  void complete(std::span<const double> y, bool with_data, BoundaryState& state) const;
  /// From the state and its integral in the rows: sets them to A y, less b if asked, and returns this rank's
  /// part of the relation's weighted sums.
  std::vector<Complex> finish_rows(bool with_data, std::span<double> rows, Precision precision) const;
  /// The two ends of a transpose. The first leaves the weighted rows in values_, and returns their sums.
  std::vector<Complex> start_transpose(std::span<const double> rows) const;
  void finish_transpose(std::span<double> y) const;

  const Border& border_;
  const MeshPart& part_;
  const Mesh& mesh_;
  const LayerOperator& integral_;
  const DofMap& dofs_;
  PanelCompletion completion_;
  std::vector<Constraint> constraints_;
  std::vector<Index> loops_with_flux_;
  std::optional<Logarithms> logarithms_;
  /// The panels that are held and not owned, and the exchange of their unknowns.
  std::vector<Index> borrowed_;
  Exchange with_owners_;
  std::vector<double> column_weights_;
  mutable BoundaryState state_;
  mutable std::vector<double> unknowns_;
  mutable std::vector<AtNodes<double>> at_borrowed_;
  mutable std::vector<Complex> values_;
};

}  // namespace szego
