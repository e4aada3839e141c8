#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "base/numerics/piecewise.hpp"
#include "base/numerics/plane.hpp"

namespace szego {

/// Where a table's points lie in the parameter of the edges that were drawn through them.
struct TableRows {
  /// The point at which the parameter is 0.
  Index first;
  /// From 0 to 2π, with that point at both ends.
  std::vector<double> places;
};

/// A smooth stretch z(s) of a boundary, for 0 ≤ s ≤ 1: a line, a circular arc or a polynomial.
///
/// Points are measured from either end, so that one at 10⁻²⁰ from a corner keeps its digits.
class Edge {
 public:
  /// `sweep` is the angle through which the tangent turns to the left; 0 gives a line.
  Edge(ExtendedPoint start, ExtendedPoint end, double sweep = 0);
  /// `shape` gives z, up to a constant, from −1 to 1.
  Edge(ExtendedPoint start, ExtendedPoint end, const Chebyshev& shape);

  [[nodiscard]] Complex start() const { return start_.high; }
  [[nodiscard]] Complex end() const { return end_.high; }
  [[nodiscard]] const ExtendedPoint& vertex(bool at_end) const { return at_end ? end_ : start_; }
  /// NaN for a polynomial.
  [[nodiscard]] double sweep() const { return sweep_; }
  [[nodiscard]] bool is_line() const { return sweep_ == 0; }
  /// Null for a line or an arc.
  [[nodiscard]] const Chebyshev* shape() const { return polynomial_ ? &polynomial_->shape : nullptr; }

  [[nodiscard]] Complex point(double s) const;
  /// The point at the parameter distance `depth` from one end. Those of a line lie on it exactly.
  [[nodiscard]] ExtendedPoint place(bool from_end, double depth) const;
  /// dz/ds.
  [[nodiscard]] Complex velocity(double s) const;
  /// The same at the parameter distance `depth` from one end. It keeps its digits where it tends to 0.
  [[nodiscard]] Complex velocity(bool from_end, double depth) const;
  /// z − vertex at the parameter distance `depth` from one end.
  [[nodiscard]] Complex offset(bool from_end, double depth) const;
  /// Whether the velocity vanishes at one end, as where a control point lies on it.
  [[nodiscard]] bool stands_still(bool at_end) const;
  /// The unit tangent at one end, even where the velocity vanishes there.
  [[nodiscard]] Complex direction(bool at_end) const;
  [[nodiscard]] double length() const;
  /// How far the part from s0 to s1 may stray from its chord.
  [[nodiscard]] double bulge(double s0, double s1) const;
  [[nodiscard]] Box box() const;

  [[nodiscard]] Edge reversed() const;
  /// Without rounding.
  [[nodiscard]] Edge moved(Complex step) const;
  [[nodiscard]] Edge scaled(double factor) const;
  [[nodiscard]] Edge part(double s0, double s1) const;
  /// With ends that lie near its own.
  [[nodiscard]] Edge between(const ExtendedPoint& start, const ExtendedPoint& end) const;
  /// The s of the point that is nearest to z, found from a guess.
  [[nodiscard]] double foot_of(Complex z, double guess = 0.5) const;

  /// The user's t and side at a value of the parameter.
  [[nodiscard]] std::pair<double, Index> label(double parameter) const;

  /// The parameter at both ends. It is linear in s, and is the user's t unless there are `rows`.
  double t0 = 0, t1 = 0;
  std::shared_ptr<const TableRows> rows;
  /// The number of the side, as the user typed it.
  std::int32_t side = 0;
  /// Whether the boundary goes on smoothly, in shape and in parameter, before the start and after the end.
  bool smooth_start = false, smooth_end = false;
  /// A kink at either end that is below this angle comes from rounding in a file, and is not meant.
  double slightest_kink = 0;

 private:
  struct Polynomial {
    explicit Polynomial(const Chebyshev& of) : shape(of), slope(of.derivative()), at_start(of(-1)) {}
    Chebyshev shape, slope;
    Complex at_start;
  };

  ExtendedPoint start_, end_;
  double sweep_;
  /// An arc's length over its chord.
  double stretch_ = 1;
  std::shared_ptr<const Polynomial> polynomial_;
};

/// All points with above < y < below.
struct Layer {
  double above, below;
};

/// Edges joined end to start. Only a slit is open.
struct Path {
  std::vector<Edge> edges;
  bool is_slit = false;
  /// Whether the numbers that place it came without rounding, however far from the origin it lies.
  bool is_exact = false;
  /// A layer has no edges until a domain says where it ends.
  std::optional<Layer> layer{};
  /// Only the loops of a drawing have it: whether this one is cut out of the loop round it.
  std::optional<bool> is_hole{};

  [[nodiscard]] bool is_cut_out() const { return is_hole.value_or(false); }
  [[nodiscard]] Box box() const;
  /// Positive if the path runs counter-clockwise.
  [[nodiscard]] double area() const;
  [[nodiscard]] Path reversed() const;
  [[nodiscard]] Path moved(Complex step) const;
};

/// The angle, in [0, 2π], on the left of the vertex between two edges. A cusp gives exactly 0 or 2π.
double angle_on_left(const Edge& before, const Edge& after);

}  // namespace szego
