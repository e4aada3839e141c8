#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "equations/laplace/conditions/border.hpp"

namespace szego {

/// Faces that follow each other round a loop and give the same part of f, up to the same constant.
struct ConditionArc {
  ShortIndex loop, first_face, faces;
  Given given;
  /// The unknown added to the given part, or V at the end of an arc of flux conditions; −1 for none.
  ShortIndex scalar = -1;
  /// The unknown levels of its own cell, and of what gives it a value of u; −1 for none.
  ShortIndex own_level = -1, other_level = -1;
};

/// Floating faces that share a constant.
struct Conductor {
  Index rule, outline, scalar;
  /// The loop on which it touches the best conducting cell. Its constant is measured from that one's level.
  Index loop;
  std::vector<Index> faces{};
  bool is_whole_loop = false;
  /// The given flux, less that of the known parts.
  double flux = 0;
};

/// The unknowns that are single numbers, and what they belong to. It does not depend on the mesh.
///
/// A constant added to f on one loop changes the relation on that loop alone. So V's mean is fixed on every
/// loop, and U's on each that is not `anchored`, and the true constants are read from the relation's mean
/// afterwards.
struct DofMap {
  explicit DofMap(const Border& border);

  std::vector<ConditionArc> arcs;
  std::vector<ShortIndex> arc_of_face;
  std::vector<Conductor> conductors;
  /// The loop of each scalar, or −1 for one that belongs to no single loop.
  std::vector<Index> scalar_loops;
  /// For each loop: the scalar that is its flux, or −1 if that is known; and whether its conditions fix u's
  /// level.
  std::vector<Index> flux_scalars;
  std::vector<bool> anchored;
  /// Loops whose flux follows from others, in order: an outer loop's from its holes', and a hole's from its
  /// twin's.
  std::vector<Index> derived_fluxes;
  /// Cells that nothing inside holds, each with the hole that it fills, from the innermost. Such a hole is
  /// not anchored.
  std::vector<std::pair<Index, Index>> inclusions;

  /// By cell, or −1: a real constant in f, which the integral cannot supply unless an outer loop is anchored;
  /// and the unknown part of the cell's level.
  std::vector<Index> constants, levels;
  /// By cell: the first of those that interfaces and conductors connect it with, and whether a wall fixes u
  /// in any.
  std::vector<Index> pieces;
  std::vector<bool> is_held;
  /// The first arc of each kind in a Schwarz problem, whose data hold without an offset; or −1.
  Index first_real = -1, first_imaginary = -1;

  /// Whether no constant in u is free.
  [[nodiscard]] bool has_anchor() const { return std::ranges::find(is_held, false) == is_held.end(); }
  /// By cell: what its U lacks, because the loops round it had the given means taken off.
  [[nodiscard]] std::vector<double> levels_of_inclusions(const Border& border,
                                                         std::span<const Complex> loop_means) const;
  [[nodiscard]] bool starts_arc(Index face) const { return arcs[arc_of_face[face]].first_face == face; }
  [[nodiscard]] bool is_whole(const Border& border, Index loop) const {
    return arcs[arc_of_face[border.loops[loop].first]].faces ==
           border.loops[loop].end - border.loops[loop].first;
  }
};

}  // namespace szego
