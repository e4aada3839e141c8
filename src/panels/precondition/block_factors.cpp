#include "panels/precondition/block_factors.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <optional>
#include <utility>

#include "panels/precondition/near_singular_blocks.hpp"

namespace szego {
namespace {

// The square of the least singular value that a factor inverts. Rounding in the Gram matrix is not far below.
constexpr double least_square = 1e-13;

/// The rows that a rank has of a block, as coefficients of f at the block's nodes.
class BlockRows {
 public:
  BlockRows(const PanelRelation& relation, std::span<const Index> panels)
      : relation_(relation), mesh_(relation.mesh()), panels_(panels), of_f_(panels.size() * order) {}

  DenseMatrix gram() {
    add_node_rows();
    if (relation_.panels().contains(panels_[0])) add_mean_rows();
    const Index columns = std::ssize(of_f_);
    return gram_of_rows(entries_, std::ssize(entries_) / columns, columns);
  }

 private:
  [[nodiscard]] Index node_at(Index column) const { return panels_[column / order] * order + column % order; }

  /// Adds the row Re(factor·Σ of_f_·f), for the unknowns.
  void add(Complex factor, Index cell) {
    entries_.resize(entries_.size() + of_f_.size());
    double* row = &entries_[entries_.size() - of_f_.size()];
    for (std::size_t k = 0; k < panels_.size(); ++k) {
      if (mesh_.cell_of(panels_[k]) != cell) continue;
      AtNodes<Complex> coefficients;
      for (int j = 0; j < order; ++j) coefficients[j] = std::conj(times(factor, of_f_[k * order + j]));
      const Index twin = mesh_.face(panels_[k]).is_interface()
                             ? std::ranges::lower_bound(panels_, mesh_.twin(panels_[k])) - panels_.begin()
                             : 0;
      relation_.completion().add_local_transpose(panels_[k], coefficients, row + k * order,
                                                 row + twin * order);
    }
    for (Index column = 0; column < std::ssize(of_f_); ++column)
      row[column] /= relation_.column_weights()[node_at(column)];
  }

  void add_node_rows() {
    entries_.reserve(2 * of_f_.size() * (of_f_.size() + order));
    for (Index column = 0; column < std::ssize(of_f_); ++column) {
      const Index node = node_at(column);
      if (!relation_.panels().contains(node / order)) continue;
      relation_.integral().row(node - relation_.panels().first * order, panels_, of_f_);
      add(mesh_.weights[node], mesh_.cell_of(node / order));
      add({0, mesh_.weights[node]}, mesh_.cell_of(node / order));
    }
  }

  void add_mean_rows() {
    for (std::size_t k = 0; k < panels_.size(); ++k) {
      const Index loop = mesh_.loop_of(panels_[k]);
      if (k > 0 && mesh_.loop_of(panels_[k - 1]) == loop) continue;
      for (Index column = 0; column < std::ssize(of_f_); ++column)
        of_f_[column] =
            mesh_.loop_of(panels_[column / order]) == loop ? squared(mesh_.weights[node_at(column)]) : 0;
      for (const Complex part : {Complex(1), imaginary_unit})
        add(relation_.free_part(loop, part) / std::sqrt(mesh_.loop_weights[loop]), mesh_.cell_of(panels_[k]));
    }
  }

  const PanelRelation& relation_;
  const Mesh& mesh_;
  std::span<const Index> panels_;
  std::vector<Complex> of_f_;
  std::vector<double> entries_;
};

Cholesky factor_of(DenseMatrix gram) {
  for (Index j = 0; j < gram.rows(); ++j) gram(j, j) += least_square * std::max(1.0, gram(j, j));
  std::optional<Cholesky> factor = Cholesky::of(std::move(gram));
  if (!factor) throw Error("a block of the preconditioner is singular; try precondition = false");
  return std::move(*factor);
}

/// The near-singular blocks as rank 0 sees them, each followed by −1.
std::vector<Index> agreed_blocks(const PanelRelation& relation, double& narrowest) {
  std::vector<Index> list;
  relation.comm().on_root([&] {
    const NearSingularBlocks found = find_near_singular_blocks(relation.mesh());
    if (!found.panels.empty()) narrowest = found.narrowest;
    for (const std::vector<Index>& block : found.panels) {
      list.insert(list.end(), block.begin(), block.end());
      list.push_back(-1);
    }
  });
  relation.comm().broadcast(list);
  narrowest = relation.comm().from_rank(narrowest);
  return list;
}

}  // namespace

BlockFactors::BlockFactors(const PanelRelation& relation) : relation_(relation) {
  const Comm& comm = relation.comm();
  const std::vector<Index> list = agreed_blocks(relation, narrowest_);
  std::vector<std::vector<Index>> own;
  for (auto first = list.begin(), end = first; first != list.end(); first = end + 1) {
    end = std::find(first, list.end(), -1);
    std::vector<Index> panels(first, end);
    const bool has_part =
        std::any_of(first, end, [&](Index panel) { return relation.panels().contains(panel); });
    if (owner_of_panel(relation.mesh(), comm, panels.front()) ==
        owner_of_panel(relation.mesh(), comm, panels.back())) {
      if (has_part) own.push_back(std::move(panels));
      continue;
    }
    const Index size = order * std::ssize(panels);
    std::optional<DenseMatrix> gram;
    comm.agree([&] { gram = BlockRows(relation, panels).gram(); });
    comm.sum_each({gram->data(), static_cast<std::size_t>(size * size)});
    comm.agree([&] {
      if (has_part) blocks_.push_back({std::move(panels), factor_of(std::move(*gram)), shared_values_});
    });
    shared_values_ += size;
  }
  comm.agree([&] {
    for (const std::vector<Index>& panels : own)
      blocks_.push_back({panels, factor_of(BlockRows(relation, panels).gram()), -1});
  });
}

void BlockFactors::scale_columns(std::span<double> y, bool transposed) const {
  const Range own = relation_.panels();
  const auto exchange = [&](const Block& block, std::span<double> values) {
    for (std::size_t k = 0; k < block.panels.size(); ++k) {
      if (own.contains(block.panels[k]))
        std::swap_ranges(&values[k * order], &values[k * order] + order,
                         &y[(block.panels[k] - own.first) * order]);
    }
  };
  std::vector<double> shared(shared_values_);
  for (const Block& block : blocks_) {
    if (block.shared_from >= 0) exchange(block, std::span(shared).subspan(block.shared_from));
  }
  if (!shared.empty()) relation_.comm().sum_each(shared);
  std::vector<double> values;
  for (const Block& block : blocks_) {
    values.resize(block.panels.size() * order);
    if (block.shared_from >= 0) {
      std::copy_n(&shared[block.shared_from], values.size(), values.begin());
    } else {
      exchange(block, values);
    }
    block.factor.divide(values, !transposed);
    exchange(block, values);
  }
}

}  // namespace szego
