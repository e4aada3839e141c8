#pragma once

#include <optional>
#include <vector>

#include "adaptive/mesh_operators.hpp"
#include "base/parallel/keeper.hpp"
#include "base/parallel/lookup.hpp"

namespace szego {

/// The unknowns of a rank, without their weights.
struct MeshUnknowns {
  std::vector<Span> spans;
  /// By panel, and within it by unknown.
  std::vector<AtNodes<double>> at_nodes{};
  std::vector<Keyed<double>> scalars{};
  /// Of the data that they answer to.
  double scale = 1;
};

struct KeptMesh {
  /// As they were read, so twins may lie on different ranks.
  MeshUnknowns unknowns;
  Strategy strategy{};
};

// Both are collective.
KeptState state_of(const Comm& comm, const KeptMesh& mesh);
/// What an earlier run kept of a solve, if that is a mesh of this layout.
std::optional<KeptMesh> earlier_mesh(const Comm& comm, const Layout& layout, const KeptSolve& solve);

}  // namespace szego
