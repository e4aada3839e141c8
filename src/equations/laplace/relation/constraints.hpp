#pragma once

#include <cstdint>
#include <vector>

#include "equations/laplace/relation/completion.hpp"
#include "mesh/fans.hpp"

namespace szego {

/// One real equation on the state that the global relation does not hold: Σ factor·state[slot] = right. A
/// rank has its own part of both sides.
struct Constraint {
  enum Kind : std::uint8_t {
    kirchhoff,  ///< at the start of a face
    balance,    ///< of the good conductors that share a cell's level
    conductor,  ///< on the floating part that starts with a face
    tip_in_u,   ///< at the start of a face
    tip_in_v,
    net_flux,  ///< the fluxes of a cell add up to 0
  };
  /// The same on all ranks, for the face or the cell with this number.
  static constexpr Index key_of(Kind kind, Index number) { return (Index{kind} << bits_of_number) + number; }

  Index key = 0;
  SparseRow terms{};
  double right = 0;
  /// The loops whose unknowns it involves. They are left out of a net flux.
  std::vector<Index> loops{};
  /// What it has been multiplied by, to make it a row of unit size.
  double factor = 1;
  /// The same equation in the unknowns that this rank owns, without their weights: by node, and by scalar.
  /// Both rise.
  SparseRow at_nodes{}, at_scalars{};

  [[nodiscard]] Kind kind() const { return static_cast<Kind>(key >> bits_of_number); }
  [[nodiscard]] Index number() const { return key - key_of(kind(), 0); }
  [[nodiscard]] double left(const BoundaryState& state) const;

  static constexpr int bits_of_number = 48;
};

/// Kirchhoff's law at a vertex: round a fan, the jumps of σV add up to 0. The values at the nodes cancel
/// across an interface, and those on a wall that holds u are left out.
Constraint kirchhoff_sum(const Border& border, const Mesh& mesh, const DofMap& dofs,
                         const BoundaryState& slots, const Fan& fan);
/// The slot of W at one end of a face with a flux condition, or −1 if another rank answers for it.
Index slot_at(const Mesh& mesh, const DofMap& dofs, const BoundaryState& slots, Index face, bool at_end);

/// The flux that a solution creates against the constraints, in the user's units.
struct Imbalances {
  /// By face: at the vertex at its start, or on the floating conductor that starts with it.
  std::vector<double> on_faces;
  std::vector<double> in_cells;
};
/// Collective. Every rank gets all of them.
Imbalances imbalances_of(const Border& border, const MeshPart& part, const DofMap& dofs,
                         const BoundaryState& state, double scale);

/// Those with terms on this rank, in the order of their keys. The data were divided by `scale`. Some may say
/// nothing but 0 = 0.
std::vector<Constraint> constraints_of(const Border& border, const MeshPart& part, const DofMap& dofs,
                                       double scale);

}  // namespace szego
