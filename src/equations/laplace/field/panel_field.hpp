#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "base/cauchy/cauchy_sum.hpp"
#include "base/cauchy/panel.hpp"
#include "base/numerics/box_tree.hpp"
#include "equations/laplace/field/far_field.hpp"

namespace szego {

/// A solution by its values on the boundary:
///
///     f(z) = (1/2πi) ∮ values dζ/(ζ − z) − Σ flux·log(z − base)/2π + constant + far(z)
struct BoundaryRepresentation {
  struct Loop {
    /// Where the loop starts, and the imaginary part of the values jumps by the flux.
    ExtendedPoint base;
    double flux;
    /// One beyond its last panel.
    Index end;
    /// The numbers of its wall, and of its outline there. The wall is −1 unless the loop is all on one
    /// outline.
    Index wall = 0, outline = 0;
  };
  std::vector<Panel> panels;
  std::vector<Loop> loops;
  /// At the nodes.
  std::vector<Complex> values;
  /// On each panel, f − far is the values plus this, with the logarithms continued from the panel's middle.
  std::vector<Complex> shifts;
  Complex constant;
  bool unbounded;
  /// Each panel's wall, or −1. It may be empty if the loops tell.
  std::vector<Index> walls{};
  /// Of what matters in it, if that is far less than its own; otherwise 0.
  double extent = 0;

  [[nodiscard]] Index first_panel(Index loop) const { return loop > 0 ? loops[loop - 1].end : 0; }
};

/// Evaluates a BoundaryRepresentation.
class PanelField {
 public:
  PanelField(BoundaryRepresentation boundary, ComplexFunction far, ComplexFunction far_derivative);

  [[nodiscard]] const BoundaryRepresentation& boundary() const { return boundary_; }
  /// The loops in the order in which the user gave them.
  [[nodiscard]] std::vector<Index> loops_as_given() const;
  /// NaN outside the closed domain.
  [[nodiscard]] std::vector<Value> at(std::span<const Complex> points) const;
  /// The nearest point of the boundary, if one lies within `reach`.
  [[nodiscard]] std::optional<Complex> nearest(Complex z, double reach) const;
  /// The slope that an error of size 1 on the boundary can have at a point.
  [[nodiscard]] double slope_of_unit_error(Complex z) const;
  [[nodiscard]] const PanelMap& map(Index panel) const { return maps_[panel]; }
  [[nodiscard]] const FarField& far() const { return far_; }
  /// far and its derivative at a panel's t.
  [[nodiscard]] Value far_on(Index panel, double t) const;
  /// Adds a constant to f.
  void raise(Complex level);
  /// Round the whole boundary.
  [[nodiscard]] Box box() const { return box_; }
  /// What a picture should show.
  [[nodiscard]] Box picture_box() const { return box_.grown(boundary_.unbounded ? box_.extent() / 2 : 0); }

 private:
  struct Target;

  void evaluate(std::span<const Complex> points, std::span<Value> values) const;
  /// A point this near to a panel is on it.
  [[nodiscard]] double slack_at(Complex z, const PanelMap& map) const;
  void add_near_panel(Index panel, Complex z, Target& target) const;
  [[nodiscard]] Value from_sums(Complex z, const Target& target) const;
  /// NaN at a singular vertex.
  [[nodiscard]] Complex derivative_on(Index panel, Complex z, const Target& target) const;
  [[nodiscard]] Value from_panel(Complex z, const Target& target) const;

  BoundaryRepresentation boundary_;
  FarField far_;
  std::vector<PanelMap> maps_;
  std::vector<PointGroup> nodes_;
  /// The charges of the values, and of the constant 1, whose sum tells inside from outside.
  std::vector<GroupValues> charges_, unit_charges_;
  /// df/dz at the nodes, and f at both ends of each panel.
  std::vector<Complex> slopes_;
  std::vector<std::array<Complex, 2>> ends_, end_points_;
  std::optional<BoxTree> reaches_;
  Box box_;
  double extent_;
};

/// The principal logarithm, with a point on the cut on its upper side.
Complex principal_log(Complex z);

}  // namespace szego
