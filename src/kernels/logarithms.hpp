#pragma once

#include <array>
#include <span>
#include <vector>

#include "base/cauchy/logarithm_tree.hpp"
#include "kernels/layer_operator.hpp"

namespace szego {

/// Σ flux·log(ζ − base)/2π over some loops of one cell, at the targets on that cell. The imaginary part is
/// continuous along each run, and has a constant on each that depends on the mesh and the fluxes alone.
///
/// The bases near a stretch of a loop are tabulated. All others reach it through one Taylor series about its
/// centre. A run is one stretch, unless many bases are near it.
class CellLogarithms {
 public:
  /// The part and the targets must outlive it.
  CellLogarithms(const MeshPart& part, const Targets& targets, std::span<const Index> loops_with_flux,
                 double tolerance);

  /// `fluxes` has an entry for every loop. Low precision cuts the Taylor series short. Each run has a
  /// constant of its own, and for a shared one `ends` gets the imaginary parts at its start and at its end.
  void add(std::span<const double> fluxes, std::span<Complex> out, Precision precision,
           std::span<std::array<double, 2>> ends) const;
  /// `y` is at the targets, and `ends` has the factors of those values. The ranks' results must be summed.
  void add_adjoint(std::span<const Complex> y, std::span<double> fluxes, Precision precision,
                   std::span<const std::array<double, 2>> ends) const;

 private:
  struct NearBase {
    Index loop;
    /// arg(ζ − base)/2π at the stretch's two ends.
    std::array<double, 2> turns;
  };
  /// A group of bases that are too near for the tree.
  struct OpenGroup {
    int group, terms;
    /// log|centre − base|/2π, or 0 for one that is tabulated.
    AtNodes<double> levels;
  };
  /// Panels in a row, within a disc.
  struct Stretch {
    Range panels;
    Cluster disc;
    /// Its run's place among the shared ones, or −1.
    Index shared = -1;
    /// Whether it goes on from the one before it. If so, the two agree at the point where they meet.
    bool follows = false;
    bool meets_others = false;
    /// If so: its two ends, in units of its radius from its centre.
    std::array<Complex, 2> ends{};
    std::vector<NearBase> near{};
    std::vector<Complex> near_values{};
    std::vector<OpenGroup> open{};
    std::vector<LogarithmTree::FarCluster> far{};
    int terms = 0;
  };
  [[nodiscard]] std::vector<Stretch> stretches_of(const MeshPart::Run& run) const;
  void prepare(Stretch& stretch, const Stretch* before, double tolerance) const;
  void tabulate(Index source, const Stretch* before, Stretch& stretch) const;
  [[nodiscard]] int used(int terms, Precision precision) const;
  [[nodiscard]] Range targets_of(const Stretch& stretch) const;
  [[nodiscard]] GroupValues far_ratios(const Stretch& stretch, int group) const;
  /// Of all but the tabulated bases, with the level as its constant.
  [[nodiscard]] Expansion series_on(const Stretch& stretch, std::span<const GroupValues> charges,
                                    Precision precision) const;

  const Mesh& mesh_;
  const Targets& targets_;
  std::vector<Index> loops_;
  LogarithmTree bases_;
  std::vector<Stretch> stretches_;
  double low_share_;
};

/// The same for loops of any cells, which must rise, with an imaginary part that is continuous along each
/// whole loop.
class Logarithms {
 public:
  /// Local. The part and the targets must outlive it.
  Logarithms(const MeshPart& part, const Targets& targets, std::span<const Index> loops_with_flux,
             double tolerance);

  // Both are collective.
  void add(std::span<const double> fluxes, std::span<Complex> out,
           Precision precision = Precision::full) const;
  void add_adjoint(std::span<const Complex> y, std::span<double> fluxes, Precision precision) const;

 private:
  const MeshPart& part_;
  Index per_panel_;
  std::vector<CellLogarithms> cells_;
};

/// At the middle of each panel of a cell: Σ flux·arg(ζ − base)/2π on the principal branches.
std::vector<double> principal_turns(const Mesh& mesh, const Cell& cell, std::span<const double> fluxes);

}  // namespace szego
