#include "equations/laplace/relation/assembled.hpp"

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <iterator>
#include <numeric>
#include <span>
#include <vector>

#include "base/parallel/checkpoint.hpp"

namespace szego {
namespace {

class Assembler {
 public:
  Assembler(const PanelRelation& relation, std::span<double> entries)
      : relation_(relation),
        part_(relation.part()),
        mesh_(relation.mesh()),
        entries_(entries),
        state_(mesh_, relation.dofs()),
        row_(relation.columns().global),
        nodes_(relation.own_nodes()) {
    // PETSc numbers the columns rank by rank.
    std::vector<Index> starts(part_.comm.size() + 1);
    for (const Remote& home : part_.homes) starts[home.rank + 1] += order;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (Index unknown = 0; unknown < std::ssize(row_); ++unknown) {
      const Remote home = unknown < mesh_.node_count() ? part_.homes[unknown / order] : Remote{};
      columns_.push_back(unknown < mesh_.node_count()
                             ? starts[home.rank] + Index{home.place} * order + unknown % order
                             : unknown);
    }
  }

  /// The relation at each node, with no weight and no mean taken off.
  void fill_node_rows() {
    const std::vector<Index>& loops = relation_.loops_with_flux();
    std::vector<std::vector<Complex>> logarithms(loops.size(), std::vector<Complex>(nodes_));
    std::vector<double> fluxes(mesh_.loop_count());
    for (std::size_t k = 0; k < loops.size(); ++k) {
      fluxes[loops[k]] = 1;
      relation_.logarithms().add(fluxes, logarithms[k]);
      fluxes[loops[k]] = 0;
    }
    std::vector<Index> sources(mesh_.node_count());
    std::iota(sources.begin(), sources.end(), 0);
    std::vector<Complex> kernel(mesh_.node_count());
    for (Index node = 0; node < nodes_; ++node) {
      relation_.integral().block(std::array{part_.node_at(node)}, sources, kernel);
      for (const int part : {0, 1}) {
        const Complex unit = part == 0 ? 1 : imaginary_unit;
        state_.clear();
        std::transform(kernel.begin(), kernel.end(), state_.f().begin(),
                       [&](Complex k) { return times(unit, std::conj(k)); });
        for (std::size_t k = 0; k < loops.size(); ++k)
          state_.fluxes()[loops[k]] = dot(unit, logarithms[k][node]);
        const Index constant = relation_.dofs().constants[mesh_.cell_of(part_.own[node / order])];
        if (constant >= 0) state_[state_.scalar_slot(constant)] = -unit.real();
        store(2 * node + part);
      }
    }
  }

  /// Collective.
  void fill_constraints() {
    for (Index constraint = 0; constraint < std::ssize(relation_.constraints()); ++constraint) {
      const Constraint& sparse = relation_.constraints()[constraint];
      std::ranges::fill(row_, 0.0);
      for (const auto& [node, entry] : sparse.at_nodes) row_[node] = entry;
      relation_.comm().sum_each(row_);
      for (const auto& [scalar, entry] : sparse.at_scalars) row_[mesh_.node_count() + scalar] = entry;
      if (!relation_.owns_constraints()) continue;
      for (Index column = 0; column < std::ssize(row_); ++column)
        at(2 * nodes_ + constraint, column) = row_[column] / relation_.column_weights()[column];
    }
  }

  /// Collective: puts the mean of one part of f in place of the relation's where that is free, and weighs the
  /// rows.
  void finish(Index loop, int part) {
    const Complex unit = part == 0 ? 1 : imaginary_unit;
    const Range all{mesh_.loop_starts[loop] * order, mesh_.loop_starts[loop + 1] * order};
    const Range own{part_.places_on(loop).first * order, part_.places_on(loop).last * order};
    const auto share = [&](Index node) {
      return mesh_.weights[node] * mesh_.weights[node] / mesh_.loop_weights[loop];
    };
    const auto entry = [&](Index node, Index column) -> double& { return at(2 * node + part, column); };
    std::vector<double> change(row_.size());
    if (relation_.free_part(loop, unit) != 0.0) {
      for (Index column = 0; column < std::ssize(row_); ++column) {
        for (Index node = own.first; node < own.last; ++node)
          change[column] -= share(part_.node_at(node)) * entry(node, column);
      }
      relation_.comm().sum_each(change);
      state_.clear();
      for (Index node = all.first; node < all.last; ++node) state_.f()[node] = share(node) * unit;
      relation_.completion().apply_transpose(state_, row_);
      for (Index column = 0; column < std::ssize(row_); ++column)
        change[column] += row_[column] / relation_.column_weights()[column];
    }
    for (Index column = 0; column < std::ssize(row_); ++column) {
      for (Index node = own.first; node < own.last; ++node)
        entry(node, column) = mesh_.weights[part_.node_at(node)] * (entry(node, column) + change[column]);
    }
  }

 private:
  double& at(Index row, Index unknown) { return entries_[row + columns_[unknown] * relation_.rows().local]; }

  /// Stores the row whose coefficients of the state are in state_.
  void store(Index row) {
    relation_.completion().apply_transpose(state_, row_);
    for (Index column = 0; column < std::ssize(row_); ++column)
      at(row, column) = row_[column] / relation_.column_weights()[column];
  }

  const PanelRelation& relation_;
  const MeshPart& part_;
  const Mesh& mesh_;
  std::span<double> entries_;
  BoundaryState state_;
  std::vector<double> row_;
  Index nodes_;
  /// By unknown.
  std::vector<Index> columns_;
};

}  // namespace

Matrix assemble(const PanelRelation& relation) {
  const Comm& comm = relation.comm();
  const Extent rows = relation.rows();
  const Extent columns = relation.columns();
  static_cast<void>(petsc_int(comm.max(rows.local) * columns.global));
  Matrix matrix;
  check(MatCreateDense(comm.handle(), petsc_int(rows.local), petsc_int(columns.local), petsc_int(rows.global),
                       petsc_int(columns.global), nullptr, matrix.receive()));
  double* entries = nullptr;
  check(MatDenseGetArrayWrite(matrix, &entries));
  Assembler assembler(relation, {entries, static_cast<std::size_t>(rows.local * columns.global)});
  comm.agree([&] { assembler.fill_node_rows(); });
  assembler.fill_constraints();
  for (Index loop = 0; loop < relation.mesh().loop_count(); ++loop) {
    for (const int part : {0, 1}) assembler.finish(loop, part);
  }
  check(MatDenseRestoreArrayWrite(matrix, &entries));
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  checkpoint(comm);
  return matrix;
}

}  // namespace szego
