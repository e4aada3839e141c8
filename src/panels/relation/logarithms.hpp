#pragma once

#include <span>
#include <vector>

#include "panels/relation/boundary_integral.hpp"

namespace szego {

/// Σ flux·log(ζ − base)/2π over some loops, at targets, on branches that are continuous along each loop.
/// Which branch a loop gets depends on the mesh alone.
///
/// The bases near a loop are tabulated. All others reach it through one Taylor series about its centre.
class Logarithms {
 public:
  /// The mesh and the targets must outlive it.
  Logarithms(const Mesh& mesh, const Targets& targets, std::span<const Index> loops_with_flux,
             double tolerance);

  /// `fluxes` has an entry for every loop.
  void add(std::span<const double> fluxes, std::span<Complex> out) const;
  /// `y` is at the targets. The ranks' results must be summed.
  void add_adjoint(std::span<const Complex> y, std::span<double> fluxes) const;

 private:
  /// The targets on one loop.
  struct Stretch {
    Range panels;
    Complex centre;
    double radius;
    std::vector<Index> near_loops;
    std::vector<Complex> near_values;
    /// For each group of bases: log|centre − base|/2π, or 0 for a near one; and the terms of its series.
    std::vector<AtNodes<double>> far_levels;
    std::vector<int> far_terms;
  };
  void tabulate(Index loop, Index source, Stretch& stretch) const;
  [[nodiscard]] Range targets_of(const Stretch& stretch) const;
  [[nodiscard]] GroupValues scaled_targets(const Stretch& stretch, Index panel) const;

  const Mesh& mesh_;
  const Targets& targets_;
  /// Its places are numbers of loops.
  GroupedPoints bases_;
  std::vector<Stretch> stretches_;
};

}  // namespace szego
