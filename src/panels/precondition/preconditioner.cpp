#include "panels/precondition/preconditioner.hpp"

#include <algorithm>
#include <memory>

namespace szego {

PanelPreconditioner::PanelPreconditioner(const PanelRelation& relation, bool active) : relation_(relation) {
  if (!active) return;
  relation.comm().agree([&] { coarse_.emplace(relation); });
  blocks_.emplace(relation);
}

Extent PanelPreconditioner::with_added(Extent extent) const {
  const Index added = coarse_ ? coarse_->added() : 0;
  return {extent.local + (relation_.owns_constraints() ? added : 0), extent.global + added};
}

void PanelPreconditioner::pass(Vec in, Index size, const std::function<void(std::span<double>)>& change,
                               Vec out) const {
  read_vector(in, [&](std::span<const double> own) { entries_.assign(own.begin(), own.end()); });
  entries_.resize(size);
  if (coarse_) change(entries_);
  write_vector(out, [&](std::span<double> own) { std::copy_n(entries_.begin(), own.size(), own.begin()); });
}

void PanelPreconditioner::multiply_by_P(Vec in, Vec out, bool transposed) const {
  const auto change = [&](std::span<double> y) {
    if (transposed) coarse_->scale_columns_transposed(y);
    blocks_->scale_columns(y, transposed);
    if (!transposed) coarse_->scale_columns(y);
  };
  pass(in, columns().local, change, out);
}

void PanelPreconditioner::multiply_by_S(Vec in, Vec out, bool transposed) const {
  const auto change = [&](std::span<double> own) {
    transposed ? coarse_->scale_rows_transposed(own) : coarse_->scale_rows(own);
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
