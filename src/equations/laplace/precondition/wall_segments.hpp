#pragma once

#include <span>
#include <vector>

#include "equations/laplace/relation/relation.hpp"

namespace szego {

/// A cell's outer wall in stretches of whole panels, each of which acts as a conductor with an even flux.
class WallSegments {
 public:
  struct Segment {
    /// Empty unless this rank owns it.
    Range panels;
    Complex middle;
    double length;
    /// The sum of its squared weights.
    double weight;
    /// The loop's ramp at its start, and the rise along it.
    double start, rise;
    /// The mean round the loop of the V that its unit flux gives.
    double mean = 0;
    int rank = 0;
  };

  /// Collective. There are none unless u is given all round a bounded cell. The relation must outlive it.
  WallSegments(const PanelRelation& relation, const Cell& cell, double least_length);

  [[nodiscard]] const std::vector<Segment>& all() const { return segments_; }
  /// Adds to this rank's columns of nodes the V, less the ramp, of these fluxes.
  void add_conjugate(std::span<const double> fluxes, std::span<double> y) const;
  /// This rank's part of the transpose.
  void add_transposed(std::span<const double> y, std::span<double> fluxes) const;

 private:
  template <class Visit>
  void for_each_node(const Segment& segment, const Visit& visit) const;

  const PanelRelation& relation_;
  std::vector<Segment> segments_;
};

}  // namespace szego
