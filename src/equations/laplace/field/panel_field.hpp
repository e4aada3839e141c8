#pragma once

#include <array>
#include <optional>
#include <span>
#include <utility>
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

/// What some panels give at one point.
struct PointSums {
  /// The Cauchy sum of the values with its derivative, and that of the constant 1, which tells inside from
  /// outside.
  Complex sum = 0, derivative = 0, winding = 0;
  /// The nearest panel whose polynomial reaches the point from the domain's side, or −1.
  Index panel = -1;
  double distance = infinity;
  /// That polynomial's t and f − far, and the panel's normal there.
  Complex t = 0;
  Value on_panel{};
  Complex normal = 0;
  bool is_on_boundary = false;

  /// Whether a panel at this distance from z counts before the present one.
  [[nodiscard]] bool yields_to(Index other, double other_distance, Complex z) const;
  /// Adds what other panels give at z.
  void add(const PointSums& other, Complex z);
};

/// Leaves out those that are too far off to be evaluated.
GroupedPoints group_targets(std::span<const Complex> points);

inline constexpr double tolerance_of_field = 1e-15;

/// Starts the sums at the points with those of Gauss's rule on every panel.
void set_plain_sums(const CauchySum& sum, std::span<const GroupValues> charges,
                    std::span<const GroupValues> unit_charges, const GroupedPoints& targets,
                    std::span<PointSums> sums);

/// Evaluates a BoundaryRepresentation. It may hold all loops but only some of their panels, and then gives
/// their part of the sums.
class PanelField {
 public:
  PanelField(BoundaryRepresentation boundary, FarField far);
  PanelField(BoundaryRepresentation boundary, ComplexFunction far, ComplexFunction far_derivative)
      : PanelField(std::move(boundary), {std::move(far), std::move(far_derivative), 0}) {}

  [[nodiscard]] const BoundaryRepresentation& boundary() const { return boundary_; }
  /// The loops in the order in which the user gave them.
  [[nodiscard]] std::vector<Index> loops_as_given() const;
  /// NaN outside the closed domain.
  [[nodiscard]] std::vector<Value> at(std::span<const Complex> points) const;
  // The steps of at(), for a field whose panels are spread over several of these.
  [[nodiscard]] const std::vector<GroupValues>& charges() const { return charges_; }
  [[nodiscard]] const std::vector<GroupValues>& unit_charges() const { return unit_charges_; }
  void add_near_sums(std::span<const Complex> points, const GroupedPoints& targets,
                     std::span<PointSums> sums) const;
  [[nodiscard]] std::vector<Value> values_from(std::span<const Complex> points,
                                               std::span<const PointSums> sums) const;
  /// Takes the box round all of them.
  void widen(const Box& box);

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
  /// A point this near to a panel is on it.
  [[nodiscard]] double slack_at(Complex z, const PanelMap& map) const;
  void add_near_panel(Index panel, Complex z, PointSums& target) const;

  /// NaN at a singular vertex.
  [[nodiscard]] Complex derivative_on(Index panel, Complex z, const PointSums& target) const;
  [[nodiscard]] Value from_panel(Complex z, const PointSums& target) const;

  BoundaryRepresentation boundary_;
  FarField far_;
  std::vector<PanelMap> maps_;
  std::vector<PointGroup> nodes_;
  /// The charges of the values, and of the constant 1.
  std::vector<GroupValues> charges_, unit_charges_;
  /// df/dz at the nodes, and f at both ends of each panel.
  std::vector<Complex> slopes_;
  std::vector<std::array<Complex, 2>> ends_, end_points_;
  std::optional<BoxTree> reaches_;
  Box box_;
  double extent_ = 0;
};

}  // namespace szego
