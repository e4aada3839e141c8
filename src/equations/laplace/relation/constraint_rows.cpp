// A constraint Σ cₖxₖ = b is divided by the root of Σ (cₖ/wₖ)². For a node, w is its weight. For a scalar it
// is that of its whole loop, since a flux that enters at a vertex is felt all round.

#include "equations/laplace/relation/constraint_rows.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

namespace szego {
namespace {

// A constraint whose terms cancel to this share of their squares says 0 = 0.
constexpr double share_of_empty_row = 1e-26;

/// Adds the constraints of which this rank has entries and no terms.
void find_entries(const MeshPart& part, const PanelCompletion& completion,
                  std::vector<Constraint>& constraints) {
  struct Entry {
    Index key, scalar;
    double value;
  };
  std::vector<Keyed<SparseRow>> sums;
  std::map<Index, Constraint> by_key;
  for (Constraint& constraint : std::exchange(constraints, {})) {
    sums.push_back({constraint.key, constraint.terms});
    by_key[constraint.key] = std::move(constraint);
  }
  const Index nodes = part.mesh.node_count();
  const Sharing& scalars = completion.scalars();
  std::vector<std::vector<Entry>> entries(part.comm.size());
  for (const auto& [key, row] : completion.rows_of(sums)) {
    for (const auto& [unknown, value] : row) {
      if (unknown < nodes) {
        by_key[key].at_nodes.emplace_back(unknown, value);
      } else {
        entries[scalars.owner(scalars.place_of(unknown - nodes))].push_back({key, unknown - nodes, value});
      }
    }
  }
  std::map<std::pair<Index, Index>, double> totals;
  for (const auto& [key, scalar, value] : part.comm.delivered(std::move(entries)))
    totals[{key, scalar}] += value;
  for (const auto& [place, sum] : totals) {
    if (sum != 0) by_key[place.first].at_scalars.emplace_back(place.second, sum);
  }
  for (auto& [key, constraint] : by_key) constraints.emplace_back(std::move(constraint)).key = key;
}

Sharing sharing_of(const Comm& comm, const std::vector<Constraint>& constraints) {
  std::vector<Index> keys(constraints.size());
  std::ranges::transform(constraints, keys.begin(), &Constraint::key);
  return {comm, std::move(keys)};
}

/// Their squared sizes, or 0 for those that say nothing.
std::vector<double> sizes_of(const std::vector<Constraint>& constraints, const MeshPart& part,
                             const DofMap& dofs) {
  std::vector<double> sizes;
  // The largest squared factor, and the heaviest loop.
  std::vector<std::array<double, 2>> peaks;
  for (const Constraint& constraint : constraints) {
    auto& [largest, heaviest] = peaks.emplace_back();
    for (const auto& [slot, factor] : constraint.terms) largest = std::max(largest, factor * factor);
    for (const Index loop : constraint.loops) heaviest = std::max(heaviest, part.loop_weights[loop]);
    double& size = sizes.emplace_back();
    for (const auto& [node, entry] : constraint.at_nodes) size += squared(entry / part.mesh.weights[node]);
    for (const auto& [scalar, entry] : constraint.at_scalars) {
      if (const Index loop = dofs.scalar_loops[scalar]; loop >= 0)
        size += entry * entry / part.loop_weights[loop];
    }
  }
  const Sharing sharing = sharing_of(part.comm, constraints);
  sharing.sum(sizes);
  sharing.max(peaks);
  for (std::size_t k = 0; k < constraints.size(); ++k) {
    if (constraints[k].kind() == Constraint::net_flux) {
      sizes[k] = 1 / (weight_of_logarithm * part.cell_weights[constraints[k].number()]);
    } else if (sizes[k] * peaks[k][1] < share_of_empty_row * peaks[k][0]) {
      sizes[k] = 0;
    }
  }
  return sizes;
}

}  // namespace

ConstraintRows constraint_rows(const Border& border, const MeshPart& part, const DofMap& dofs,
                               const PanelCompletion& completion, double scale) {
  std::vector<Constraint> constraints = constraints_of(border, part, dofs, scale);
  find_entries(part, completion, constraints);
  const std::vector<double> sizes = sizes_of(constraints, part, dofs);
  ConstraintRows kept;
  for (std::size_t k = 0; k < constraints.size(); ++k) {
    if (sizes[k] == 0) continue;
    Constraint& constraint = kept.list.emplace_back(std::move(constraints[k]));
    constraint.factor = 1 / std::sqrt(sizes[k]);
    constraint.right *= constraint.factor;
    for (SparseRow* row : {&constraint.terms, &constraint.at_nodes, &constraint.at_scalars}) {
      for (auto& entry : *row) entry.second *= constraint.factor;
    }
  }
  kept.sharing = sharing_of(part.comm, kept.list);
  return kept;
}

}  // namespace szego
