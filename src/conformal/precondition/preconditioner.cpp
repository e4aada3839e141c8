#include "conformal/precondition/preconditioner.hpp"

#include <algorithm>
#include <cmath>

namespace szego {
namespace {

ModeCoupling coupling_for(const SystemIndex& index, const Completion& completion, const Domain& domain,
                          const Options& options) {
  // Mode n of one curve meets mode n of the other only if both are series in φ.
  const bool aligned = options.basis == Basis::conformal || domain.angles_agree();
  if (options.relation == Relation::cauchy) return {index, completion, 1, 0};
  return {index, completion, domain.r(), aligned ? coupled_modes(domain.r()) : 0};
}

DenseMatrix product(const DenseMatrix& a, const DenseMatrix& b) {
  DenseMatrix c(a.rows(), b.columns());
  for (Index i = 0; i < a.rows(); ++i) {
    for (Index j = 0; j < b.columns(); ++j) {
      for (Index k = 0; k < a.columns(); ++k) c(i, j) += a(i, k) * b(k, j);
    }
  }
  return c;
}

}  // namespace

Preconditioner::Preconditioner(const SystemIndex& index, const Completion& completion,
                               const GlobalRelation& relation, const Domain& domain, const Options& options,
                               std::span<const Series> inverse_weights)
    : index_(index),
      coupling_(coupling_for(index, completion, domain, options)),
      scalar_basis_(std::ssize(index.scalars), std::ssize(index.scalars)) {
  if (completion.has_robin()) robin_.emplace(domain, index, completion, coupling_, options.basis);
  for (const Series& inverse : inverse_weights) {
    inverse_weights_.emplace_back(index.layout, 1, 1, std::vector{inverse}, index.N + 1);
  }
  orthonormalise_scalars(relation);
}

void Preconditioner::orthonormalise_scalars(const GlobalRelation& relation) {
  const Index count = scalar_basis_.rows();
  for (Index j = 0; j < count; ++j) scalar_basis_(j, j) = 1;
  const Vector column = make_vector(index_.comm(), index_.rows());
  // A Gram matrix squares the condition number, so nearly dependent columns need a second pass.
  for (int pass = 0; pass < 3; ++pass) {
    DenseMatrix gram(count, count);
    for (Index j = 0; j < count; ++j) {
      Unknowns unit(index_.layout);
      for (Index i = 0; i < count; ++i) unit.add_scalar(index_.scalars[i], scalar_basis_(i, j));
      relation.multiply(std::move(unit), column);
      const std::vector<double> products = scalars_of(relation.multiply_transpose(column), true);
      for (Index i = 0; i < count; ++i) gram(i, j) = products[i];
    }
    index_.comm().sum_each({gram.data(), static_cast<std::size_t>(count * count)});
    DenseMatrix scaling(count, count);
    for (Index j = 0; j < count; ++j) scaling(j, j) = gram(j, j) > 0 ? 1 / std::sqrt(gram(j, j)) : 0;
    DenseMatrix scaled = product(scaling, product(gram, scaling));
    for (Index j = 0; j < count; ++j) scaled(j, j) += 1e-13;
    const DenseMatrix root = inverse_square_root(std::move(scaled));
    scalar_basis_ = product(scalar_basis_, product(scaling, root));
    double largest = 0;
    for (Index j = 0; j < count; ++j) largest = std::max(largest, root(j, j));
    if (largest < 1e5) return;
  }
}

std::vector<double> Preconditioner::scalars_of(const Unknowns& unknowns, bool transpose) const {
  std::vector<double> values(index_.scalars.size());
  for (Index i = 0; i < std::ssize(values); ++i) {
    for (Index j = 0; j < std::ssize(values); ++j) {
      values[i] +=
          (transpose ? scalar_basis_(j, i) : scalar_basis_(i, j)) * unknowns.scalar(index_.scalars[j]);
    }
  }
  return values;
}

void Preconditioner::divide_by_weight(std::array<Series, 2>& x) const {
  for (std::size_t side = 0; side < inverse_weights_.size(); ++side) {
    x[side] = std::move(inverse_weights_[side].apply({&x[side], 1}, index_.N + 1)[0]);
  }
}

Unknowns Preconditioner::apply(Unknowns y, bool transpose) const {
  const std::vector<double> scalars = scalars_of(y, transpose);
  const auto clear_means = [&] {
    for (Series& series : y.on) series.add_constant(-series.local_mean());
  };
  y.inner_constant = y.log = 0;
  if (transpose) {
    if (robin_) y.on = robin_->apply(y.on, true);
    clear_means();
    coupling_.apply(y.on, true);
    divide_by_weight(y.on);
    clear_means();
  } else {
    clear_means();
    divide_by_weight(y.on);
    coupling_.apply(y.on, false);
    clear_means();
    if (robin_) y.on = robin_->apply(y.on, false);
  }
  for (std::size_t j = 0; j < scalars.size(); ++j) y.add_scalar(index_.scalars[j], scalars[j]);
  return y;
}

}  // namespace szego
