#pragma once

#include <algorithm>
#include <vector>

#include "panels/border/border.hpp"

namespace szego {

/// Faces that follow each other round a loop and give the same part of f, up to the same constant.
struct Run {
  Index loop, first_face, faces;
  Given given;
  /// The unknown added to the given part, or V at the end of a run of flux conditions; −1 for none.
  Index scalar = -1;
};

/// Floating faces that share a constant.
struct Conductor {
  Index loop, rule, scalar;
  /// Empty if it is the whole loop.
  std::vector<Index> runs{};
  /// The given flux, less the far field's.
  double flux = 0;
};

/// The unknowns that are single numbers, and what they belong to. It does not depend on the mesh.
///
/// A constant added to f on one loop changes the relation on that loop alone. So V's mean is fixed on every
/// loop, and U's on each that is not `anchored`, and the true constants are read from the relation's mean
/// afterwards.
struct Runs {
  explicit Runs(const Border& border);

  std::vector<Run> runs;
  std::vector<Conductor> conductors;
  /// The loop of each scalar, or −1 for the constant.
  std::vector<Index> scalar_loops;
  /// For each loop: the scalar that is its flux, or −1 if that is known; and whether its conditions fix u's
  /// level.
  std::vector<Index> flux_scalars;
  std::vector<bool> anchored;
  /// A real constant in f, which the integral cannot supply unless an outer loop is anchored; or −1.
  Index constant = -1;
  /// The first run of each kind in a Schwarz problem, whose data hold without an offset; or −1.
  Index first_real = -1, first_imaginary = -1;

  [[nodiscard]] Index unknown_fluxes() const {
    return std::ssize(flux_scalars) - std::count(flux_scalars.begin(), flux_scalars.end(), -1);
  }
  [[nodiscard]] bool has_anchor() const {
    return std::find(anchored.begin(), anchored.end(), true) != anchored.end();
  }
};

}  // namespace szego
