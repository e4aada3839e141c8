#pragma once

#include <functional>
#include <span>
#include <vector>

#include "shapes/drawings/sketch/sketch.hpp"

namespace szego {

/// z ↦ direct·z + mirrored·conj(z) + shift.
struct Affine {
  Complex direct = 1, mirrored = 0, shift = 0;

  /// From the images of 1 and i.
  static Affine of_axes(Complex x, Complex y, Complex shift = 0) {
    return {(x - times_i(y)) / 2.0, (x + times_i(y)) / 2.0, shift};
  }
  [[nodiscard]] Complex vector(Complex z) const {
    return (direct + mirrored) * z.real() + times_i(direct - mirrored) * z.imag();
  }
  Complex operator()(Complex z) const { return vector(z) + shift; }
  /// The other comes first.
  Affine operator*(const Affine& other) const {
    return of_axes(vector(other.vector(1)), vector(other.vector(imaginary_unit)), (*this)(other.shift));
  }
};

/// e^{i·degrees}, exact at right angles.
Complex turn_of(double degrees);

/// Draws strokes into a sketch, from coordinates that pass through a transform. Lines and circular arcs stay
/// what they are, and other curves become polynomials to rounding level. All throws InputError for a point
/// that is not finite, and for a sketch that grows beyond the limit.
class Pen {
 public:
  /// `edges` counts those of the whole sketch.
  Pen(Sketch& sketch, Index& edges, Index layer, const Affine& transform)
      : sketch_(sketch), edges_(edges), transform_(transform), stroke_{{}, layer} {}

  [[nodiscard]] Complex position() const { return position_; }
  [[nodiscard]] Sketch& sketch() const { return sketch_; }
  [[nodiscard]] Index layer() const { return stroke_.layer; }
  /// Ends a stroke, and starts one at z.
  void move_to(Complex z);
  void line_to(Complex z);
  /// The tangent turns to the left by `sweep`.
  void arc_to(Complex z, double sweep);
  /// Along position + major·(cos t − cos first) + minor·(sin t − sin first), for t from `first` on, to z.
  void ellipse_to(Complex z, Complex major, Complex minor, double first, double sweep);
  void whole_ellipse(Complex centre, Complex major, Complex minor);
  /// The control points after the present one.
  void bezier_to(std::span<const Complex> controls);
  /// `offset` gives the curve less its start, for 0 ≤ s ≤ 1.
  void curve_to(Complex z, const std::function<Complex(double)>& offset);
  /// The stroke has these among its third coordinates.
  void set_heights(double lowest, double highest);
  /// The strokes from now on are rings of this fill, unless they are straight and open.
  void set_fill(Index fill) { stroke_.fill = fill; }
  /// Draws a line back to the start, and ends the stroke.
  void close();
  void lift();
  /// Whether the stroke so far could enclose something.
  [[nodiscard]] bool has_bend() const {
    return stroke_.edges.size() > 1 || (stroke_.edges.size() == 1 && !stroke_.edges[0].is_line());
  }

 private:
  [[nodiscard]] Complex placed(Complex z) const;
  void add(const Edge& edge);
  void add_arc(Complex z, double sweep);
  void add_curve(const std::function<Complex(double)>& offset, double first, double last,
                 const ExtendedPoint& start, const ExtendedPoint& end, int halvings);
  /// Marks the joints among the edges from this one on as smooth.
  void smooth_from(std::size_t first);

  Sketch& sketch_;
  Index& edges_;
  Affine transform_;
  Sketch::Stroke stroke_;
  Complex start_ = 0, position_ = 0;
};

}  // namespace szego
