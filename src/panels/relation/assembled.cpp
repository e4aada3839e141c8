#include "panels/relation/assembled.hpp"

#include <algorithm>
#include <complex>
#include <cstddef>
#include <iterator>
#include <memory>
#include <numeric>
#include <span>
#include <vector>

#include "parallel/checkpoint.hpp"

namespace szego {
namespace {

class Assembler {
 public:
  Assembler(const PanelRelation& relation, std::span<double> entries)
      : relation_(relation),
        mesh_(relation.mesh()),
        entries_(entries),
        state_(mesh_, relation.runs()),
        row_(relation.columns().global),
        first_node_(relation.panels().first * order),
        nodes_(relation.panels().size() * order) {}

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
    std::vector<Index> panels(mesh_.size());
    std::iota(panels.begin(), panels.end(), 0);
    std::vector<Complex> kernel(mesh_.node_count());
    for (Index node = 0; node < nodes_; ++node) {
      relation_.integral().row(node, panels, kernel);
      for (const int part : {0, 1}) {
        const Complex unit = part == 0 ? 1 : imaginary_unit;
        state_.clear();
        std::transform(kernel.begin(), kernel.end(), state_.f().begin(),
                       [&](Complex k) { return times(unit, std::conj(k)); });
        for (std::size_t k = 0; k < loops.size(); ++k)
          state_.fluxes()[loops[k]] = dot(unit, logarithms[k][node]);
        const Index constant = relation_.runs().constants[mesh_.cell_of((first_node_ + node) / order)];
        if (constant >= 0) state_[state_.scalar_slot(constant)] = -unit.real();
        store(2 * node + part);
      }
    }
  }

  void fill_constraints() {
    for (Index constraint = 0;
         constraint < std::ssize(relation_.constraints()) && relation_.owns_constraints(); ++constraint) {
      state_.clear();
      for (const auto& [slot, factor] : relation_.constraints()[constraint].terms) state_[slot] += factor;
      store(2 * nodes_ + constraint);
    }
  }

  /// Collective: puts the mean of one part of f in place of the relation's where that is free, and weighs the
  /// rows.
  void finish(Index loop, int part) {
    const Complex unit = part == 0 ? 1 : imaginary_unit;
    const Range all{mesh_.loop_starts[loop] * order, mesh_.loop_starts[loop + 1] * order};
    const Range own = all.within({first_node_, first_node_ + nodes_});
    const auto share = [&](Index node) {
      return mesh_.weights[node] * mesh_.weights[node] / mesh_.loop_weights[loop];
    };
    const auto entry = [&](Index node, Index column) -> double& {
      return at(2 * (node - first_node_) + part, column);
    };
    std::vector<double> change(row_.size());
    if (relation_.free_part(loop, unit) != 0.0) {
      for (Index column = 0; column < std::ssize(row_); ++column) {
        for (Index node = own.first; node < own.last; ++node)
          change[column] -= share(node) * entry(node, column);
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
        entry(node, column) = mesh_.weights[node] * (entry(node, column) + change[column]);
    }
  }

 private:
  double& at(Index row, Index column) { return entries_[row + column * relation_.rows().local]; }

  /// Stores the row whose coefficients of the state are in state_.
  void store(Index row) {
    relation_.completion().apply_transpose(state_, row_);
    for (Index column = 0; column < std::ssize(row_); ++column)
      at(row, column) = row_[column] / relation_.column_weights()[column];
  }

  const PanelRelation& relation_;
  const Mesh& mesh_;
  std::span<double> entries_;
  BoundaryState state_;
  std::vector<double> row_;
  Index first_node_, nodes_;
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
  comm.agree([&] {
    assembler.fill_node_rows();
    assembler.fill_constraints();
  });
  for (Index loop = 0; loop < relation.mesh().loop_count(); ++loop) {
    for (const int part : {0, 1}) assembler.finish(loop, part);
  }
  check(MatDenseRestoreArrayWrite(matrix, &entries));
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  checkpoint(comm);
  return matrix;
}

Matrix as_shell(const PanelRelation& relation, Precision precision) {
  const auto whole = std::make_shared<std::vector<double>>(relation.columns().global);
  const auto multiply = [&relation, whole, precision](Vec y, Vec rows) {
    read_vector(y, [&](std::span<const double> own) { relation.gather_columns(own, *whole); });
    write_vector(rows, [&](std::span<double> own) { relation.multiply(*whole, false, own, precision); });
  };
  const auto transpose = [&relation, whole, precision](Vec rows, Vec y) {
    read_vector(rows,
                [&](std::span<const double> own) { relation.multiply_transpose(own, *whole, precision); });
    write_vector(y, [&](std::span<double> own) {
      std::copy_n(whole->begin() + relation.panels().first * order, own.size(), own.begin());
    });
  };
  return make_shell(relation.comm(), relation.rows(), relation.columns(), multiply, transpose);
}

}  // namespace szego
