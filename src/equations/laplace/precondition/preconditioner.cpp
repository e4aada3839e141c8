#include "equations/laplace/precondition/preconditioner.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

namespace szego {

Factors factor_blocks(const PanelRelation& relation, std::span<const std::vector<Index>> blocks,
                      double tolerance) {
  const MeshPart& part = relation.part();
  Factors factors;
  part.comm.agree([&] {
    for (std::vector<Index> panels : blocks) {
      if (part.homes[panels[0]].rank != part.comm.rank()) continue;
      for (Index& panel : panels) panel = part.own[part.homes[panel].place];
      factors.blocks.emplace_back(BlockMatrix(relation, std::move(panels)), tolerance);
    }
  });
  return factors;
}

Factors factor_whole(const PanelRelation& relation, double tolerance) {
  std::vector<std::vector<double>> columns(relation.runs().scalar_loops.size());
  for (Index scalar = 0; scalar < std::ssize(columns); ++scalar) {
    std::vector<double> y(relation.columns().local);
    if (relation.owns_constraints()) y[relation.own_nodes() + scalar] = 1;
    columns[scalar].resize(relation.rows().local);
    relation.multiply(y, columns[scalar], Precision::full);
  }
  Factors factors{{}, true};
  relation.comm().agree([&] {
    if (!relation.owns_constraints()) return;
    BlockMatrix matrix(relation, relation.part().own);
    matrix.complete(std::exchange(columns, {}));
    factors.blocks.emplace_back(matrix, tolerance);
  });
  return factors;
}

PanelPreconditioner::PanelPreconditioner(const PanelRelation& relation, const Factors* factors)
    : relation_(relation),
      factors_(factors),
      columns_(relation.columns()),
      first_of_factors_(columns_.local) {
  if (factors == nullptr) return;
  if (!factors->is_whole) relation.comm().agree([&] { coarse_.emplace(relation); });
  first_of_factors_ = columns_.local += coarse_ && relation.owns_constraints() ? coarse_->added() : 0;
  for (const SkeletonQr& block : factors->blocks) columns_.local += block.added();
  columns_.global = std::llround(relation.comm().sum(static_cast<double>(columns_.local)));
}

Extent PanelPreconditioner::rows() const {
  const Index added = coarse_ ? coarse_->added() : 0;
  return {relation_.rows().local + (relation_.owns_constraints() ? added : 0),
          relation_.rows().global + added};
}

LinearMap PanelPreconditioner::to_second_kind() const {
  return on_entries([this](std::span<const double> own, std::span<double> y) {
    coarse_ ? coarse_->guess_from(own, y) : relation_.multiply_local_transpose(own, y);
  });
}

void PanelPreconditioner::pass(Vec in, Index size, const std::function<void(std::span<double>)>& change,
                               Vec out) const {
  read_vector(in, [&](std::span<const double> own) { entries_.assign(own.begin(), own.end()); });
  entries_.resize(size);
  if (factors_ != nullptr) change(entries_);
  write_vector(out, [&](std::span<double> own) { std::copy_n(entries_.begin(), own.size(), own.begin()); });
}

void PanelPreconditioner::multiply_by_P(Vec in, Vec out, bool transposed) const {
  const auto change = [&](std::span<double> y) {
    if (coarse_ && transposed) coarse_->scale_columns_transposed(y.first(first_of_factors_));
    Index first = first_of_factors_;
    for (const SkeletonQr& block : factors_->blocks)
      block.apply(y, y.subspan(std::exchange(first, first + block.added())), transposed);
    if (coarse_ && !transposed) coarse_->scale_columns(y.first(first_of_factors_));
  };
  pass(in, columns().local, change, out);
}

void PanelPreconditioner::multiply_by_S(Vec in, Vec out, bool transposed) const {
  const auto change = [&](std::span<double> own) {
    if (coarse_) transposed ? coarse_->scale_rows_transposed(own) : coarse_->scale_rows(own);
  };
  pass(in, rows().local, change, out);
}

Matrix PanelPreconditioner::around(Mat matrix) const {
  const auto y = std::make_shared<Vector>(make_vector(relation_.comm(), relation_.columns()));
  const auto b = std::make_shared<Vector>(make_vector(relation_.comm(), relation_.rows()));
  const auto multiply = [=, this](Vec in, Vec out) {
    multiply_by_P(in, *y, false);
    check(MatMult(matrix, *y, *b));
    multiply_by_S(*b, out, false);
  };
  const auto transpose = [=, this](Vec in, Vec out) {
    multiply_by_S(in, *b, true);
    check(MatMultTranspose(matrix, *b, *y));
    multiply_by_P(*y, out, true);
  };
  return make_shell(relation_.comm(), rows(), columns(), multiply, transpose);
}

}  // namespace szego
