#include "shapes/drawings/dxf/arcs.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

namespace szego {
namespace {

// Shares of a turn: what rounding makes of no sweep, and what few digits make of a whole one.
constexpr double least_arc = 1e-13;
constexpr double rounded_turn = 1e-6;

}  // namespace

bool DxfArc::has_same_ends() const { return std::abs(last - first) < least_arc * turn; }

void DxfArc::draw(Pen& pen) const {
  const double sweep = std::fmod(std::fmod(last - first, turn) + turn, turn);
  if (std::abs(last - first - turn) < rounded_turn * turn || std::min(sweep, turn - sweep) < least_arc * turn)
    return pen.whole_ellipse(centre, major, minor);
  const auto point = [&](double angle) {
    const Complex arm = turn == two_pi ? std::polar(1.0, angle) : turn_of(angle);
    return centre + major * arm.real() + minor * arm.imag();
  };
  pen.move_to(point(first));
  pen.ellipse_to(point(last), major, minor, first * (two_pi / turn), sweep * (two_pi / turn));
}

}  // namespace szego
