#pragma once

#include <optional>
#include <vector>

#include "drawings/pen.hpp"

namespace szego {

/// A rational B-spline, clamped or not. Without weights they are all 1.
struct Nurbs {
  Index degree;
  std::vector<double> knots, weights;
  std::vector<Complex> controls;
};
/// Throws InputError if its counts do not fit.
void draw_nurbs(const Nurbs& spline, Pen& pen);

/// The cubic spline through points, by chord length. An end without a tangent has no curvature.
void draw_spline_through(std::vector<Complex> points, bool is_closed, std::optional<Complex> first_tangent,
                         std::optional<Complex> last_tangent, Pen& pen);

}  // namespace szego
