#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <span>
#include <vector>

#include "adaptive/block_matrix.hpp"
#include "base/cauchy/cauchy_sum.hpp"
#include "base/parallel/petsc.hpp"
#include "kernels/mesh_sums.hpp"
#include "mesh/mesh_part.hpp"
#include "mesh/refinement.hpp"

namespace szego {

/// Where the misfit is measured on each panel. An interpolant is worst near the ends, and has an extreme in
/// the middle.
inline constexpr std::array check_places{-0.998, -0.53, 0.0, 0.69, 0.998};

/// How well a solution on one mesh meets its equations and conditions between the nodes.
struct Misfit {
  /// The size of the solution without its level, in units of the scaled data, and the largest misfit over it.
  double size = 0, defect = 0;
  /// Where the defect is.
  Span worst_span{};
  /// For a rank's own panels, like `measured`.
  std::vector<Resolution> resolution{};
  /// By panel, once it is measured: the largest misfit between the nodes, over `size`.
  std::vector<double> measured{};
  /// Over `size`: the scatter that rounding gives the data or that LSQR leaves, and the largest value in the
  /// relation.
  double noise = 0, largest_f = 0;

  /// Of the resolution on all ranks: the largest error, and the root of their mean square.
  double worst_error = 0, typical_error = 0;

  /// Collective: finds those two.
  void survey(const MeshPart& part) {
    double sum = 0;
    worst_error = 0;
    for (const Resolution& panel : resolution) {
      sum += squared(panel.error);
      if (!(panel.error <= worst_error)) worst_error = std::isnan(panel.error) ? infinity : panel.error;
    }
    worst_error = part.comm.max(worst_error);
    typical_error = std::sqrt(part.comm.sum(sum) / static_cast<double>(part.whole_size));
  }
};

/// Scales the few rows and columns by which distant loops reach each other. It may add some of each. All is
/// collective, and takes a rank's own entries with the added ones at the end.
class CoarseModel {
 public:
  CoarseModel() = default;
  CoarseModel(const CoarseModel&) = delete;
  CoarseModel& operator=(const CoarseModel&) = delete;
  virtual ~CoarseModel() = default;

  [[nodiscard]] virtual Index added() const = 0;
  virtual void scale_columns(std::span<double> y) const = 0;
  virtual void scale_columns_transposed(std::span<double> y) const = 0;
  virtual void scale_rows(std::span<double> rows) const = 0;
  virtual void scale_rows_transposed(std::span<double> rows) const = 0;
  /// Takes the place of System::multiply_local_transpose.
  virtual void guess_from(std::span<const double> rows, std::span<double> y) const = 0;
};

/// The real least-squares system A y = b of one problem on one mesh.
///
/// A rank's own columns are the unknowns at the nodes of its panels, panel by panel. After those come the
/// scalar unknowns that it owns. y is each unknown times its column's weight. Unless a comment says
/// otherwise, all is collective, and takes and gives a rank's own entries.
class System {
 public:
  System() = default;
  System(const System&) = delete;
  System& operator=(const System&) = delete;
  virtual ~System() = default;

  // These six are local.
  [[nodiscard]] virtual const MeshPart& part() const = 0;
  [[nodiscard]] virtual Extent rows() const = 0;
  [[nodiscard]] virtual Extent columns() const = 0;
  /// On a panel, each of them has its `order` values in a row.
  [[nodiscard]] virtual int unknowns_at_node() const = 0;
  [[nodiscard]] virtual double column_weight(Index own_column) const = 0;
  /// Their numbers, which rise and are the same on every mesh.
  [[nodiscard]] virtual std::span<const Index> own_scalars() const = 0;

  virtual void multiply(std::span<const double> y, std::span<double> rows, Precision precision) const = 0;
  struct Product {
    const System* system;
    std::span<const double> y;
    std::span<double> rows;
  };
  /// For several loads on the sums that this system has, which may then take them in one pass.
  virtual void multiply_block(std::span<const Product> products, Precision precision) const {
    for (const auto& [system, y, rows] : products) system->multiply(y, rows, precision);
  }
  virtual void multiply_transpose(std::span<const double> rows, std::span<double> y,
                                  Precision precision) const = 0;
  /// The transpose without its sums. Times A, it gives a square equation of the second kind.
  virtual void multiply_local_transpose(std::span<const double> rows, std::span<double> y) const = 0;

  /// Local: the entries among some own panels.
  [[nodiscard]] virtual std::unique_ptr<BlockMatrix> block(std::vector<Index> panels) const = 0;
  /// Local: the same among the panels of any ranks, from their blocks' records in a row.
  [[nodiscard]] virtual std::unique_ptr<BlockMatrix> block_on(std::vector<Span> spans,
                                                              std::span<const double> records) const = 0;
  /// For a block of own panels. If each rank's are all that it has, this is collective and completes the
  /// whole system. Otherwise it is local.
  [[nodiscard]] virtual Margin margin_of(const BlockMatrix& block, bool are_all) const = 0;
  /// It may be null.
  [[nodiscard]] virtual std::unique_ptr<CoarseModel> coarse_model() const = 0;

  /// Sets the rows to b − A y.
  virtual void find_residual(std::span<const double> y, std::span<double> rows, Precision precision) = 0;
  /// What the values at the nodes show by themselves, for the y of the last residual. The worst panel's error
  /// stands in for the defect.
  virtual Misfit estimate(std::span<const double> y) = 0;
  /// The same, completed by the relation at the check places, at which these sums are.
  virtual Misfit measure(std::span<const double> y, const MeshSums& between_nodes) = 0;
  /// Local. The solution that was measured last is the best so far, and goes to the system's Formulation.
  virtual void keep() = 0;

  [[nodiscard]] const Comm& comm() const { return part().comm; }

  [[nodiscard]] Index unknowns_on_panel() const { return Index{unknowns_at_node()} * order; }
  [[nodiscard]] Index own_columns_of_panels() const { return part().mesh.size() * unknowns_on_panel(); }
  /// A, as a matrix that is never stored. The system must outlive it.
  [[nodiscard]] Matrix as_shell(Precision precision = Precision::full) const {
    return make_shell(comm(), rows(), columns(),
                      on_entries([this, precision](std::span<const double> y, std::span<double> out) {
                        multiply(y, out, precision);
                      }),
                      on_entries([this, precision](std::span<const double> in, std::span<double> y) {
                        multiply_transpose(in, y, precision);
                      }));
  }
  /// The same as a dense matrix, of which each rank holds its rows.
  [[nodiscard]] Matrix assembled() const {
    static_cast<void>(petsc_int(comm().max(rows().local) * columns().global));
    Matrix matrix;
    check(MatComputeOperator(as_shell(), MATDENSE, matrix.receive()));
    return matrix;
  }
};

}  // namespace szego
