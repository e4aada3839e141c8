#include "equations/laplace/precondition/relation_block.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace szego {
namespace {

constexpr double weight_of_joint = 30;

double part_of(Complex value, Index part) { return part == 0 ? value.real() : value.imag(); }

}  // namespace

RelationBlock::RelationBlock(const PanelRelation& relation, std::vector<Index> panels)
    : BlockMatrix(relation.mesh(), std::move(panels), rows_each, columns_each),
      relation_(relation),
      carries_(panels_.size()),
      terms_(panels_.size() * columns_each),
      outflows_(terms_.size(), {-1, 0}) {
  find_carriers();
  for (Index k = 0; k < std::ssize(panels_); ++k) {
    if (mesh_.face(panels_[k]).role != Role::neumann_side) add_columns_of(k);
    const Index loop = mesh_.loop_of(panels_[k]);
    if (k > 0 && mesh_.loop_of(panels_[k - 1]) == loop) continue;
    if (!relation.dofs().anchored[loop]) means_.push_back({loop, mesh_.cell_of(panels_[k]), 0});
    means_.push_back({loop, mesh_.cell_of(panels_[k]), 1});
  }
}

Index RelationBlock::index_of(Index panel) const {
  const auto found = std::ranges::lower_bound(panels_, panel);
  return found != panels_.end() && *found == panel ? found - panels_.begin() : -1;
}

Index RelationBlock::partner(Index k) const {
  return mesh_.face(panels_[k]).is_interface() ? index_of(mesh_.twin(panels_[k])) : k;
}

Index RelationBlock::node_of_row(Index row) const {
  const bool is_node = row < margin_rows().first && row % rows_each < 2 * order;
  return is_node ? panels_[row / rows_each] * order + row % rows_each / 2 : -1;
}

Range RelationBlock::margin_rows() const {
  const Index first = std::ssize(panels_) * rows_each;
  return {first, first + std::ssize(means_) + std::ssize(cells_of_constraints_)};
}

Range RelationBlock::margin_columns() const {
  const Index first = std::ssize(terms_);
  return {first, first + (is_complete_ ? std::ssize(scalars_) + std::ssize(means_) : 0)};
}

std::span<const Index> RelationBlock::cells_of_row(Index row) const {
  const Index place = row - margin_rows().first;
  if (place < std::ssize(means_)) return {&means_[place].cell, 1};
  return cells_of_constraints_[place - means_.size()];
}

std::span<const Index> RelationBlock::cells_of_column(Index column) const {
  const Index place = column - margin_columns().first;
  if (place < std::ssize(scalars_)) return scalars_[place].cells;
  return {&means_[place - scalars_.size()].cell, 1};
}

Index RelationBlock::own_column(Index column) const {
  if (const Index scalar = column - margin_columns().first; scalar >= 0)
    return scalar < std::ssize(scalars_) ? mesh_.node_count() + scalar : -1;
  const Index j = column % columns_each;
  return j < order ? panels_[column / columns_each] * order + j : -1;
}

void RelationBlock::find_carriers() {
  const DofMap& dofs = relation_.dofs();
  std::vector<bool> has_robin(dofs.arcs.size());
  for (const Index panel : panels_) {
    if (relation_.border().on(mesh_.face(panel)).is_robin)
      has_robin[dofs.arc_of_face[mesh_.spans[panel].face]] = true;
  }
  for (std::size_t k = 0; k < panels_.size(); ++k)
    carries_[k] = has_robin[dofs.arc_of_face[mesh_.spans[panels_[k]].face]];
}

void RelationBlock::add_columns_of(Index k) {
  const Index panel = panels_[k];
  const Index other = partner(k);
  const Index loop = mesh_.loop_of(panel);
  const Index face = mesh_.spans[panel].face;
  const bool starts_arc = mesh_.spans[panel].touches(false) && relation_.dofs().starts_arc(face);
  const Index before = index_of((panel > mesh_.loop_starts[loop] ? panel : mesh_.loop_starts[loop + 1]) - 1);
  const double unit_of_inflow = 1 / std::sqrt(relation_.part().loop_weights[loop]);
  const auto add = [&](Index column, const PanelCompletion::LocalValues& values) {
    for (int j = 0; j < order; ++j) {
      if (values.f[j] != 0.0) terms_[column].emplace_back(panel * order + j, values.f[j]);
      if (values.f_of_twin[j] != 0.0)
        terms_[column].emplace_back(panels_[other] * order + j, values.f_of_twin[j]);
    }
    if (carries_[k] && !starts_arc && before >= 0)
      outflows_[column] = {(before + 1) * rows_each - 1, -weight_of_joint * values.outflow / unit_of_inflow};
  };
  const PanelCompletion& completion = relation_.completion();
  for (int j = 0; j < order; ++j) {
    AtNodes<double> x{};
    x[j] = 1 / relation_.column_weights()[panel * order + j];
    add(k * columns_each + j, completion.on_panel(panel, x, {}, 0));
    x[j] = 1 / relation_.column_weights()[panels_[other] * order + j];
    if (other != k) add(other * columns_each + j, completion.on_panel(panel, {}, x, 0));
  }
  if (carries_[k]) add(k * columns_each + order, completion.on_panel(panel, {}, {}, unit_of_inflow));
}

void RelationBlock::complete(const ScalarReaches& reaches,
                             std::span<const std::vector<double>> scalar_columns) {
  is_complete_ = true;
  for (std::size_t scalar = 0; scalar < reaches.cells.size(); ++scalar) {
    ScalarColumn& column =
        scalars_.emplace_back(mesh_, reaches.cells[scalar], scalar_columns[reaches.colours[scalar]]);
    // One that only constraints hold must still belong somewhere.
    if (column.cells.empty()) column.cells.push_back(0);
  }
  for (const Constraint& constraint : relation_.constraints()) {
    std::vector<Index>& cells = cells_of_constraints_.emplace_back();
    for (const auto& [node, entry] : constraint.at_nodes) {
      if (cells.empty() || cells.back() != mesh_.cell_of(node / order))
        cells.push_back(mesh_.cell_of(node / order));
    }
    for (const auto& [scalar, entry] : constraint.at_scalars) {
      if (std::ranges::find_first_of(cells, scalars_[scalar].cells) == cells.end())
        cells.push_back(scalars_[scalar].cells[0]);
    }
  }
}

double RelationBlock::entry_of_constraint(Index number, Index unknown) const {
  const Constraint& constraint = relation_.constraints()[number];
  const Index scalar = unknown - mesh_.node_count();
  const SparseRow& row = scalar < 0 ? constraint.at_nodes : constraint.at_scalars;
  const Index place = scalar < 0 ? unknown : scalar;
  const auto found = std::ranges::lower_bound(row, place, {}, &SparseRow::value_type::first);
  return found == row.end() || found->first != place ? 0
                                                     : found->second / relation_.column_weights()[unknown];
}

double RelationBlock::entry_of_scalar(Index row, Index scalar) const {
  const ScalarColumn& column = scalars_[scalar];
  const Index in_margin = row - margin_rows().first;
  if (in_margin < 0) {
    const Index node = node_of_row(row);
    return node < 0 ? 0 : column[2 * node + row % rows_each % 2];
  }
  if (in_margin >= std::ssize(means_))
    return entry_of_constraint(in_margin - std::ssize(means_), mesh_.node_count() + scalar);
  const auto [loop, cell, part] = means_[in_margin];
  if (std::ranges::count(column.cells, cell) == 0) return 0;
  double sum = 0;
  for (Index node = mesh_.loop_starts[loop] * order; node < mesh_.loop_starts[loop + 1] * order; ++node)
    sum += mesh_.weights[node] * column[2 * node + part];
  return sum / std::sqrt(relation_.part().loop_weights[loop]);
}

double RelationBlock::other_entry(Index row, Index column) const {
  if (const Index scalar = column - margin_columns().first; scalar >= 0) {
    if (scalar < std::ssize(scalars_)) return entry_of_scalar(row, scalar);
    const auto [loop, cell, part] = means_[scalar - scalars_.size()];
    const Index node = node_of_row(row);
    return node >= 0 && row % rows_each % 2 == part && mesh_.loop_of(node / order) == loop
               ? mesh_.weights[node] / std::sqrt(relation_.part().loop_weights[loop])
               : 0;
  }
  const Index in_margin = row - margin_rows().first;
  if (in_margin < 0)
    return (outflows_[column].first == row ? outflows_[column].second : 0) +
           (column == row / rows_each * columns_each + order ? weight_of_joint : 0);
  if (in_margin >= std::ssize(means_)) {
    const Index unknown = own_column(column);
    return unknown < 0 ? 0 : entry_of_constraint(in_margin - std::ssize(means_), unknown);
  }
  const auto [loop, cell, part] = means_[in_margin];
  double sum = 0;
  for (const auto& [node, value] : terms_[column]) {
    if (mesh_.loop_of(node / order) == loop) sum += squared(mesh_.weights[node]) * part_of(value, part);
  }
  return sum == 0 ? 0 : sum / std::sqrt(relation_.part().loop_weights[loop]);
}

DenseMatrix RelationBlock::entries(std::span<const Index> rows, std::span<const Index> columns) const {
  std::vector<Index> targets;
  std::vector<Index> other_rows;
  // For each row, the place of its part among the targets' values.
  std::vector<Index> parts(rows.size());
  std::vector<double> weights(rows.size());
  for (Index i = 0; i < std::ssize(rows); ++i) {
    const Index node = node_of_row(rows[i]);
    if (node < 0) {
      other_rows.push_back(i);
      continue;
    }
    if (targets.empty() || targets.back() != node) targets.push_back(node);
    parts[i] = 2 * (std::ssize(targets) - 1) + rows[i] % rows_each % 2;
    weights[i] = mesh_.weights[node];
  }
  std::vector<Index> sources;
  for (const Index column : columns) {
    for (std::size_t k = 0; column < std::ssize(terms_) && k < terms_[column].size(); ++k)
      sources.push_back(terms_[column][k].first);
  }
  std::ranges::sort(sources);
  sources.erase(std::unique(sources.begin(), sources.end()), sources.end());
  std::vector<Complex> kernel(targets.size() * sources.size());
  relation_.integral().block(targets, sources, kernel);

  DenseMatrix matrix(std::ssize(rows), std::ssize(columns));
  std::vector<Complex> values(targets.size() + 1);
  for (Index j = 0; j < std::ssize(columns); ++j) {
    if (columns[j] >= std::ssize(terms_)) {
      for (Index i = 0; i < std::ssize(rows); ++i) matrix(i, j) = other_entry(rows[i], columns[j]);
      continue;
    }
    std::ranges::fill(values, 0.0);
    for (const auto& [node, value] : terms_[columns[j]]) {
      const std::size_t source = std::ranges::lower_bound(sources, node) - sources.begin();
      for (std::size_t i = 0; i < targets.size(); ++i)
        values[i] += times(kernel[i * sources.size() + source], value);
    }
    const auto* reals = reinterpret_cast<const double*>(values.data());
    for (Index i = 0; i < std::ssize(rows); ++i) matrix(i, j) = weights[i] * reals[parts[i]];
    for (const Index i : other_rows) matrix(i, j) = other_entry(rows[i], columns[j]);
  }
  return matrix;
}

DenseMatrix RelationBlock::moments(const Proxy& proxy, std::span<const Index> columns) const {
  DenseMatrix matrix(2 * Index{proxy.terms}, std::ssize(columns));
  for (Index j = 0; j < std::ssize(columns); ++j) {
    if (columns[j] >= std::ssize(terms_)) continue;
    for (const auto& [node, value] : terms_[columns[j]]) {
      const Index panel = node / order;
      const auto at = static_cast<int>(node % order);
      if (mesh_.cell_of(panel) != proxy.cell) continue;
      const Complex y = mesh_.nodes[panel].seen_from(proxy.centre, at) / proxy.radius;
      Complex power = times(value, mesh_.panels[panel].velocity[at]) *
                      (gauss().weights[at] * proxy.weight / proxy.radius);
      for (Index k = 0; k < proxy.terms; ++k, power = times(power, y)) {
        matrix(2 * k, j) += power.real();
        matrix(2 * k + 1, j) += power.imag();
      }
    }
  }
  return matrix;
}

DenseMatrix RelationBlock::powers(const Proxy& proxy, std::span<const Index> rows) const {
  DenseMatrix matrix(2 * Index{proxy.terms}, std::ssize(rows));
  for (Index i = 0; i < std::ssize(rows); ++i) {
    const Index node = node_of_row(rows[i]);
    if (node < 0 || mesh_.cell_of(node / order) != proxy.cell) continue;
    const Complex y =
        mesh_.nodes[node / order].seen_from(proxy.centre, static_cast<int>(node % order)) / proxy.radius;
    Complex power =
        (rows[i] % rows_each % 2 == 0 ? 1 : -imaginary_unit) * (mesh_.weights[node] / proxy.weight);
    for (Index k = 0; k < proxy.terms; ++k, power = times(power, y)) {
      matrix(2 * k, i) = power.real();
      matrix(2 * k + 1, i) = power.imag();
    }
  }
  return matrix;
}

}  // namespace szego
