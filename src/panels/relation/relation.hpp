#pragma once

#include <span>
#include <vector>

#include "panels/relation/constraints.hpp"
#include "panels/relation/layer_operator.hpp"
#include "panels/relation/logarithms.hpp"
#include "parallel/petsc.hpp"

namespace szego {

/// The panels whose rows and columns a rank owns.
Range own_panels(const Mesh& mesh, const Comm& comm, int rank);
int owner_of_panel(const Mesh& mesh, const Comm& comm, Index panel);

/// The real system A y = b on one mesh, with f − C₊f + Σ flux·log(ζ − base)/2π − constant = 0 at every node.
/// Each cell has this relation on its own loops.
///
/// Its rows are the real and the imaginary part at each node, and then the constraints. Its columns are the
/// unknowns times their weights. A rank owns the rows and columns of its panels, and the last rank also those
/// after them. All but the constructor, which does not communicate, is collective.
class PanelRelation {
 public:
  /// The data are divided by `scale`, and the Cauchy sums are good to `tolerance`.
  PanelRelation(const Comm& comm, const Mesh& mesh, const Runs& runs, double scale, double tolerance);
  PanelRelation(const PanelRelation&) = delete;
  PanelRelation& operator=(const PanelRelation&) = delete;

  [[nodiscard]] const Comm& comm() const { return comm_; }
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] const Runs& runs() const { return runs_; }
  [[nodiscard]] const PanelCompletion& completion() const { return completion_; }
  [[nodiscard]] const std::vector<Constraint>& constraints() const { return constraints_; }
  [[nodiscard]] const LayerOperator& integral() const { return integral_; }
  [[nodiscard]] const Logarithms& logarithms() const { return logarithms_; }
  [[nodiscard]] const std::vector<Index>& loops_with_flux() const { return loops_with_flux_; }
  [[nodiscard]] const std::vector<double>& column_weights() const { return column_weights_; }
  [[nodiscard]] Range panels() const { return targets_.panels; }
  [[nodiscard]] bool owns_constraints() const { return comm_.rank() + 1 == comm_.size(); }
  [[nodiscard]] Extent rows() const;
  [[nodiscard]] Extent columns() const;

  /// It must come before a product of low precision.
  void prepare_low_precision() { integral_.prepare_low_precision(comm_); }

  /// All columns, from each rank's own; and the same for the rows.
  void gather_columns(std::span<const double> own, std::span<double> all) const { gather(own, all, 1); }
  /// This rank's rows of A y, or with the data those of A y − b. `y` is whole.
  void multiply(std::span<const double> y, bool with_data, std::span<double> rows, Precision precision) const;
  /// Takes this rank's rows, and gives every rank the whole product.
  void multiply_transpose(std::span<const double> rows, std::span<double> y, Precision precision) const;

  [[nodiscard]] BoundaryState state_of(std::span<const double> y) const;
  /// The relation's mean on each loop: what the state's f has too much there.
  [[nodiscard]] std::vector<Complex> loop_means(const BoundaryState& state) const;
  /// The parts of a loop's mean that are not rows, because the means of f stand in their place.
  [[nodiscard]] Complex free_part(Index loop, Complex mean) const {
    return {runs_.anchored[loop] ? 0 : mean.real(), mean.imag()};
  }

 private:
  void gather(std::span<const double> own, std::span<double> all, Index per_node) const;
  /// Sets unknowns_ to the sum of some constraints' rows.
  void sum_rows(std::span<const Index> constraints) const;
  void normalise_constraints();
  void weigh_columns();
  void complete(std::span<const double> y, bool with_data, BoundaryState& state) const;
  /// The relation at this rank's nodes, with the weighted means of it, less those of f if asked, on every
  /// loop.
  std::vector<Complex> evaluate(const BoundaryState& state, bool less_f, std::span<Complex> values,
                                Precision precision) const;

  Comm comm_;
  const Mesh& mesh_;
  const Runs& runs_;
  PanelCompletion completion_;
  std::vector<Constraint> constraints_;
  std::vector<Index> loops_with_flux_;
  Targets targets_;
  LayerOperator integral_;
  Logarithms logarithms_;
  std::vector<double> column_weights_;
  mutable BoundaryState state_;
  mutable std::vector<double> unknowns_, all_rows_;
};

}  // namespace szego
