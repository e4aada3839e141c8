// A constraint Σ cₖxₖ = b is divided by the root of Σ (cₖ/wₖ)². For a node, w is its weight. For a scalar it
// is that of its whole loop, since a flux that enters at a vertex is felt all round.

#include "equations/laplace/relation/constraint_rows.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace szego {
namespace {

// A constraint whose terms cancel to this share of their squares says 0 = 0.
constexpr double share_of_empty_row = 1e-26;

void find_entries(const MeshPart& part, const DofMap& dofs, const PanelCompletion& completion,
                  std::vector<Constraint>& constraints) {
  struct Entry {
    std::size_t constraint;
    Index scalar;
    double value;
  };
  const Mesh& mesh = part.mesh;
  BoundaryState state(mesh, dofs);
  std::vector<double> unknowns(completion.size());
  std::vector<Entry> entries;
  for (std::size_t number = 0; number < constraints.size(); ++number) {
    Constraint& constraint = constraints[number];
    std::erase_if(constraint.terms,
                  [&](const auto& term) { return !part.keeps[state.loop_of(mesh, dofs, term.first)]; });
    for (const auto& [unknown, value] : completion.row_of(constraint.terms, state, unknowns)) {
      if (unknown < mesh.node_count()) {
        constraint.at_nodes.emplace_back(unknown, value);
      } else {
        entries.push_back({number, unknown - mesh.node_count(), value});
      }
    }
  }
  std::map<std::pair<std::size_t, Index>, double> sums;
  for (const Entry& entry : part.comm.joined(entries)) sums[{entry.constraint, entry.scalar}] += entry.value;
  for (const auto& [place, sum] : sums) {
    if (sum != 0) constraints[place.first].at_scalars.emplace_back(place.second, sum);
  }
}

/// Their squared sizes, or 0 for those that say nothing.
std::vector<double> sizes_of(const std::vector<Constraint>& constraints, const MeshPart& part,
                             const DofMap& dofs) {
  const Mesh& mesh = part.mesh;
  std::vector<double> sizes(constraints.size());
  std::vector<double> largest(constraints.size());
  for (std::size_t k = 0; k < constraints.size(); ++k) {
    for (const auto& [slot, factor] : constraints[k].terms)
      largest[k] = std::max(largest[k], factor * factor);
    for (const auto& [node, entry] : constraints[k].at_nodes) sizes[k] += squared(entry / mesh.weights[node]);
  }
  part.comm.max_each(largest);
  part.comm.sum_each(sizes);
  for (std::size_t k = 0; k < constraints.size(); ++k) {
    const Constraint& constraint = constraints[k];
    if (constraint.cell >= 0) {
      sizes[k] = 1 / (weight_of_logarithm * mesh.weight_of(mesh.layout->cells[constraint.cell]));
      continue;
    }
    for (const auto& [scalar, entry] : constraint.at_scalars) {
      if (const Index loop = dofs.scalar_loops[scalar]; loop >= 0)
        sizes[k] += entry * entry / mesh.loop_weights[loop];
    }
    double heaviest = 0;
    for (const Index loop : constraint.loops) heaviest = std::max(heaviest, mesh.loop_weights[loop]);
    if (sizes[k] * heaviest < share_of_empty_row * largest[k]) sizes[k] = 0;
  }
  part.comm.broadcast(sizes);
  return sizes;
}

}  // namespace

std::vector<Constraint> constraint_rows(const Border& border, const MeshPart& part, const DofMap& dofs,
                                        const PanelCompletion& completion, double scale) {
  std::vector<Constraint> constraints = constraints_of(border, part.mesh, dofs, completion, scale);
  find_entries(part, dofs, completion, constraints);
  const std::vector<double> sizes = sizes_of(constraints, part, dofs);
  std::vector<Constraint> kept;
  for (std::size_t k = 0; k < constraints.size(); ++k) {
    if (sizes[k] == 0) continue;
    Constraint& constraint = kept.emplace_back(std::move(constraints[k]));
    constraint.factor = 1 / std::sqrt(sizes[k]);
    constraint.right *= constraint.factor;
    for (SparseRow* row : {&constraint.terms, &constraint.at_nodes, &constraint.at_scalars}) {
      for (auto& entry : *row) entry.second *= constraint.factor;
    }
  }
  return kept;
}

}  // namespace szego
