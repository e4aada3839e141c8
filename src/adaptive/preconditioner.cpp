#include "adaptive/preconditioner.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace szego {

Factors factor_blocks(const System& system, const NearSingularBlocks& blocks, double tolerance) {
  Factors factors;
  system.comm().agree([&] {
    for (const auto& [panels, rank] : blocks.blocks)
      factors.blocks.emplace_back(Comm::self(), system, panels, false, tolerance);
  });
  return factors;
}

Factors factor_whole(const System& system, double tolerance) {
  std::vector<Index> all(system.part().mesh.size());
  std::iota(all.begin(), all.end(), 0);
  Factors factors{{}, true};
  factors.blocks.emplace_back(system.comm(), system, std::move(all), true, tolerance);
  return factors;
}

PanelPreconditioner::PanelPreconditioner(const System& system, const Factors* factors)
    : system_(system),
      factors_(factors),
      rows_(system.rows()),
      columns_(system.columns()),
      first_of_factors_(columns_.local) {
  if (factors == nullptr) return;
  if (!factors->is_whole) coarse_ = system.coarse_model();
  rows_.local += coarse_ ? coarse_->added() : 0;
  first_of_factors_ = columns_.local += coarse_ ? coarse_->added() : 0;
  for (const SkeletonQr& block : factors->blocks) columns_.local += block.added();
  for (Extent* extent : {&rows_, &columns_}) extent->global = system.comm().total(extent->local);
}

void PanelPreconditioner::multiply_by_B(std::span<const double> rows, std::span<double> y) const {
  coarse_ ? coarse_->guess_from(rows, y) : system_.multiply_local_transpose(rows, y);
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
  const auto y = std::make_shared<Vector>(make_vector(system_.comm(), system_.columns()));
  const auto b = std::make_shared<Vector>(make_vector(system_.comm(), system_.rows()));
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
  return make_shell(system_.comm(), rows(), columns(), multiply, transpose);
}

}  // namespace szego
