#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "panels/relation/layer_operator.hpp"

namespace szego {

/// Σ flux·log(ζ − base)/2π over some loops of one cell, at the targets on that cell, on branches that are
/// continuous along each loop. Which branch a loop gets depends on the mesh alone.
///
/// The bases near a stretch of a loop are tabulated. All others reach it through one Taylor series about its
/// centre. A loop is one stretch, unless many bases are near it.
class CellLogarithms {
 public:
  /// The mesh and the targets must outlive it.
  CellLogarithms(const Mesh& mesh, const Targets& targets, std::span<const Index> loops_with_flux,
                 double tolerance);

  /// `fluxes` has an entry for every loop. Low precision cuts the Taylor series short.
  void add(std::span<const double> fluxes, std::span<Complex> out, Precision precision) const;
  /// `y` is at the targets. The ranks' results must be summed.
  void add_adjoint(std::span<const Complex> y, std::span<double> fluxes, Precision precision) const;

 private:
  /// Panels in a row, within a disc.
  struct Stretch {
    Range panels;
    Complex centre;
    double radius;
    std::vector<Index> near_loops;
    std::vector<Complex> near_values;
    /// For each group of bases: log|centre − base|/2π, or 0 for a near one; and the terms of its series.
    std::vector<AtNodes<double>> far_levels;
    std::vector<int> far_terms;
    /// The same for arg(centre − base), if the loop has other stretches with which it must agree.
    std::vector<AtNodes<double>> far_angles{};
  };
  [[nodiscard]] std::vector<Stretch> stretches_of(Index loop, std::span<const Index> loops_with_flux) const;
  /// `angles` has arg(ζ − base) for each base where the last stretch ended, or NaN, and moves on.
  void prepare(Stretch& stretch, bool keeps_angles, double tolerance, std::span<double> angles) const;
  void tabulate(Index source, double& angle, Stretch& stretch) const;
  [[nodiscard]] int used(int terms, Precision precision) const {
    return precision == Precision::low ? std::min(terms, 2 + static_cast<int>(low_share_ * terms)) : terms;
  }
  [[nodiscard]] Range targets_of(const Stretch& stretch) const;
  [[nodiscard]] GroupValues scaled_targets(const Stretch& stretch, Index panel) const;

  const Mesh& mesh_;
  const Targets& targets_;
  /// Its places are numbers of loops.
  GroupedPoints bases_;
  /// What rounding took from them.
  std::vector<GroupValues> rests_;
  std::vector<Stretch> stretches_;
  double low_share_;
};

/// The same for loops of any cells, which must rise.
class Logarithms {
 public:
  Logarithms(const Mesh& mesh, const Targets& targets, std::span<const Index> loops_with_flux,
             double tolerance);

  void add(std::span<const double> fluxes, std::span<Complex> out,
           Precision precision = Precision::full) const {
    for (const CellLogarithms& cell : cells_) cell.add(fluxes, out, precision);
  }
  void add_adjoint(std::span<const Complex> y, std::span<double> fluxes, Precision precision) const {
    for (const CellLogarithms& cell : cells_) cell.add_adjoint(y, fluxes, precision);
  }

 private:
  std::vector<CellLogarithms> cells_;
};

}  // namespace szego
