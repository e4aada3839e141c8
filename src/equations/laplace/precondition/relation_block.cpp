#include "equations/laplace/precondition/relation_block.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

namespace szego {
namespace {

constexpr double weight_of_joint = 30;

// The diagonal at the nodes, and the loop's weight.
constexpr std::size_t length_of_record = 2 * order + 1;

std::vector<Index> all_panels_of(const Mesh& mesh) {
  std::vector<Index> panels(mesh.size());
  std::iota(panels.begin(), panels.end(), 0);
  return panels;
}

std::vector<Complex> diagonal_in(std::span<const double> records) {
  std::vector<Complex> diagonal;
  for (; !records.empty(); records = records.subspan(length_of_record)) {
    for (int j = 0; j < order; ++j) diagonal.emplace_back(records[j], records[order + j]);
  }
  return diagonal;
}

bool has_robin(const Border& border, const ConditionArc& arc) {
  for (Index face = arc.first_face, left = arc.faces; left > 0; face = border.next(face), --left) {
    if (border.conditions[face].is_robin) return true;
  }
  return false;
}

}  // namespace

struct RelationBlock::Visitors {
  Visitors(const PanelRelation& relation, std::vector<Span> spans, std::span<const double> records)
      : part(Comm::self(), relation.border(), std::move(spans)),
        integral(part, relation.integral(), diagonal_in(records)),
        completion(relation.border(), part, relation.dofs(), 1),
        loop_weights(part.mesh.loop_count()) {
    for (Index panel = 0; panel < part.mesh.size(); ++panel)
      loop_weights[part.mesh.loop_of(panel)] = records[(panel + 1) * length_of_record - 1];
  }

  MeshPart part;
  LayerOperator integral;
  PanelCompletion completion;
  std::vector<double> loop_weights;
};

RelationBlock::RelationBlock(const PanelRelation& relation, std::vector<Index> panels)
    : BlockMatrix(relation.mesh(), std::move(panels), rows_each, columns_each),
      integral_(relation.integral()) {
  find_columns(relation, relation.completion(), relation.part().loop_weights);
}

RelationBlock::RelationBlock(const PanelRelation& relation, std::vector<Span> spans,
                             std::span<const double> records)
    : RelationBlock(relation, std::make_shared<const Visitors>(relation, std::move(spans), records)) {}

RelationBlock::RelationBlock(const PanelRelation& relation, std::shared_ptr<const Visitors> visitors)
    : BlockMatrix(visitors->part.mesh, all_panels_of(visitors->part.mesh), rows_each, columns_each),
      visitors_(std::move(visitors)),
      integral_(visitors_->integral) {
  find_columns(relation, visitors_->completion, visitors_->loop_weights);
}

std::vector<double> RelationBlock::record_of(Index k) const {
  std::vector<double> record(length_of_record, loop_weights_[k]);
  for (int j = 0; j < order; ++j) {
    record[j] = integral_.diagonal()[panels_[k] * order + j].real();
    record[order + j] = integral_.diagonal()[panels_[k] * order + j].imag();
  }
  return record;
}

Index RelationBlock::index_of(Index panel) const {
  const auto found = std::ranges::lower_bound(panels_, panel);
  return found != panels_.end() && *found == panel ? found - panels_.begin() : -1;
}

Index RelationBlock::partner(Index k) const {
  return mesh_.face(panels_[k]).is_interface() ? index_of(mesh_.twin(panels_[k])) : k;
}

Index RelationBlock::before(Index k) const {
  const Index panel = panels_[k];
  const Span& span = mesh_.spans[panel];
  if (span.touches(false)) return index_of(mesh_.panel_at(mesh_.layout->previous(span.face), true));
  return panel > 0 && goes_on_to(*mesh_.layout, mesh_.spans[panel - 1], span) ? index_of(panel - 1) : -1;
}

Index RelationBlock::node_of_row(Index row) const {
  const bool is_node = row < size() * rows_each && row % rows_each < 2 * order;
  return is_node ? panels_[row / rows_each] * order + row % rows_each / 2 : -1;
}

void RelationBlock::find_columns(const PanelRelation& relation, const PanelCompletion& completion,
                                 std::span<const double> loop_weights) {
  const DofMap& dofs = relation.dofs();
  std::map<Index, bool> by_arc;
  for (const Index panel : panels_) {
    const auto [arc, is_new] = by_arc.try_emplace(dofs.arc_of_face[mesh_.spans[panel].face]);
    if (is_new) arc->second = has_robin(relation.border(), dofs.arcs[arc->first]);
    carries_.push_back(arc->second);
    loop_weights_.push_back(loop_weights[mesh_.loop_of(panel)]);
  }
  terms_.resize(size() * columns_each);
  outflows_.resize(terms_.size(), {-1, 0});
  for (Index k = 0; k < size(); ++k) {
    if (mesh_.face(panels_[k]).role != Role::neumann_side) add_columns_of(k, dofs, completion);
  }
}

void RelationBlock::add_columns_of(Index k, const DofMap& dofs, const PanelCompletion& completion) {
  const Index panel = panels_[k];
  const Index other = partner(k);
  const Span& span = mesh_.spans[panel];
  const Index joined = carries_[k] && !(span.touches(false) && dofs.starts_arc(span.face)) ? before(k) : -1;
  const double unit_of_inflow = 1 / std::sqrt(loop_weights_[k]);
  const auto add = [&](Index column, const PanelCompletion::LocalValues& values) {
    for (int j = 0; j < order; ++j) {
      if (values.f[j] != 0.0) terms_[column].emplace_back(panel * order + j, values.f[j]);
      if (values.f_of_twin[j] != 0.0)
        terms_[column].emplace_back(panels_[other] * order + j, values.f_of_twin[j]);
    }
    if (joined >= 0)
      outflows_[column] = {(joined + 1) * rows_each - 1, -weight_of_joint * values.outflow / unit_of_inflow};
  };

  for (int j = 0; j < order; ++j) {
    AtNodes<double> x{};
    x[j] = 1 / column_weight_of(mesh_, panel * order + j);
    add(k * columns_each + j, completion.on_panel(panel, x, {}, 0));
    x[j] = 1 / column_weight_of(mesh_, panels_[other] * order + j);
    if (other != k) add(other * columns_each + j, completion.on_panel(panel, {}, x, 0));
  }
  if (carries_[k]) add(k * columns_each + order, completion.on_panel(panel, {}, {}, unit_of_inflow));
}

DenseMatrix RelationBlock::entries(std::span<const Index> rows, std::span<const Index> columns) const {
  std::vector<Index> targets;
  std::vector<Index> joints;
  // For each row, the place of its part among the targets' values.
  std::vector<Index> parts(rows.size());
  std::vector<double> weights(rows.size());
  for (Index i = 0; i < std::ssize(rows); ++i) {
    const Index node = node_of_row(rows[i]);
    if (node < 0) {
      if (rows[i] < size() * rows_each) joints.push_back(i);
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
  integral_.block(targets, sources, kernel);

  DenseMatrix matrix(std::ssize(rows), std::ssize(columns));
  std::vector<Complex> values(targets.size() + 1);
  for (Index j = 0; j < std::ssize(columns); ++j) {
    if (columns[j] >= std::ssize(terms_)) continue;
    std::ranges::fill(values, 0.0);
    for (const auto& [node, value] : terms_[columns[j]]) {
      const std::size_t source = std::ranges::lower_bound(sources, node) - sources.begin();
      for (std::size_t i = 0; i < targets.size(); ++i)
        values[i] += times(kernel[i * sources.size() + source], value);
    }
    const auto* reals = reinterpret_cast<const double*>(values.data());
    for (Index i = 0; i < std::ssize(rows); ++i) matrix(i, j) = weights[i] * reals[parts[i]];
    for (const Index i : joints)
      matrix(i, j) = (outflows_[columns[j]].first == rows[i] ? outflows_[columns[j]].second : 0) +
                     (columns[j] == rows[i] / rows_each * columns_each + order ? weight_of_joint : 0);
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
