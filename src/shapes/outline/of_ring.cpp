#include <algorithm>
#include <cmath>
#include <complex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "szego/general.hpp"

namespace szego {

Outline outline_of(const Domain& ring, Side side) {
  const std::optional<Circle> circle = ring.circle(side);
  const auto point = [&](double t) { return ring.at(side, ring.angle(side, t)).z; };
  // A circle's own t is the polar angle, which a ring's need not be.
  const auto is_polar = [&](double t) {
    return std::abs(point(t) - circle->centre - std::polar(circle->radius, t)) <
           1e-14 * (circle->radius + std::abs(circle->centre));
  };
  return circle && is_polar(0) && is_polar(1) && is_polar(4) ? Outline::circle(circle->centre, circle->radius)
                                                             : Outline::curve(point);
}

GeneralProblem as_general(const Problem& problem) {
  if (!problem.domain) throw InputError("domain", "missing");
  const auto convert = [&](const BoundaryFunction& function, Side side,
                           const std::string& key) -> WallFunction {
    if (!function) return {};
    return WallFunction::of_blocks(
        [function, side, key, ring = problem.domain](std::span<const WallPoint> at, std::span<Complex> out) {
          std::vector<double> angles(at.size());
          std::transform(at.begin(), at.end(), angles.begin(),
                         [&](const WallPoint& point) { return ring->angle(side, point.t); });
          BoundaryPoints points(*ring, side);
          points.place(Basis::boundary, angles);
          function.values(points, key, out);
        });
  };
  GeneralProblem general;
  for (const Side side : both_sides) {
    const Boundary& given = problem.on(side);
    const std::string name = name_of(side);
    general.walls.push_back({name,
                             {outline_of(*problem.domain, side)},
                             {given.condition, convert(given.data, side, name + ".data"),
                              convert(given.a, side, name + ".a"), convert(given.b, side, name + ".b")}});
  }
  return general;
}

}  // namespace szego
