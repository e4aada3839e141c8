#include "conformal/solution/level.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "base/numerics/angles.hpp"

namespace szego {
namespace {

constexpr double high_ratio = 1000;
constexpr Index points_of_look = 16;

/// The coefficient of u in a condition.
std::vector<double> share_of_u(const Boundary& given, const BoundaryPoints& points) {
  std::vector<double> a(points.size(), given.condition == Condition::dirichlet ? 1 : 0);
  if (given.condition == Condition::robin) given.a.real_values(points, name_of(points.side()) + ".a", a);
  return a;
}

}  // namespace

double high_level_of(const Problem& problem) {
  if (!problem.domain || !problem.is_laplace() || problem.inner.condition < Condition::dirichlet) return 0;
  std::vector<double> angles(points_of_look);
  for (Index j = 0; j < points_of_look; ++j)
    angles[j] = grid_angle(static_cast<double>(j) + 0.382, points_of_look);
  std::vector<double> levels;
  double change = 0;
  for (const Side side : both_sides) {
    BoundaryPoints points(*problem.domain, side);
    points.place(Basis::conformal, angles);
    std::vector<double> data(points.size());
    problem.on(side).data.real_values(points, name_of(side) + ".data", data);
    const std::vector<double> a = share_of_u(problem.on(side), points);
    for (Index j = 0; j < points_of_look; ++j) {
      if (a[j] != a[0] || (a[0] != 0 && data[j] != data[0])) return 0;
      if (a[0] == 0) change = std::max(change, std::abs(data[j]) * points.speed()[j]);
    }
    if (a[0] != 0) levels.push_back(data[0] / a[0]);
  }
  if (levels.empty()) return 0;
  change += std::abs(levels.back() - levels[0]);
  return change > 0 && std::abs(levels[0]) > high_ratio * change ? levels[0] : 0;
}

Problem lowered(const Problem& problem, double level) {
  const auto less_level = [level](const BoundaryFunction& function, const Boundary& given,
                                  const std::string& key) {
    if (!function) return function;
    return BoundaryFunction::of_blocks([=](const BoundaryPoints& points, std::span<Complex> out) {
      function.values(points, key, out);
      const std::vector<double> a = share_of_u(given, points);
      for (std::size_t j = 0; j < out.size(); ++j) out[j].real(std::fma(-a[j], level, out[j].real()));
    });
  };
  Problem lower{problem.domain, problem.outer, problem.inner, less_level(problem.exact_f, {}, "exact.f"),
                less_level(problem.exact_u, {}, "exact.u")};
  lower.outer.data = less_level(problem.outer.data, problem.outer, "outer.data");
  lower.inner.data = less_level(problem.inner.data, problem.inner, "inner.data");
  return lower;
}

void raise(const Problem& problem, double level, LaurentSolution& solved) {
  solved.series.outer.add_constant(level);
  solved.report.error_estimate += epsilon * std::abs(level);
  solved.series.outer.comm().agree([&] {
    for (const Side side : both_sides) {
      BoundarySamples& samples = solved.boundary[side];
      std::vector<double> angles(samples.t.size());
      std::ranges::transform(samples.t, angles.begin(),
                             [&](double t) { return problem.domain->angle(side, t); });
      BoundaryPoints points(*problem.domain, side);
      points.place(Basis::boundary, angles);
      if (!angles.empty()) problem.on(side).data.real_values(points, name_of(side) + ".data", samples.given);
      for (Complex& f : samples.f) f += level;
    }
  });
}

}  // namespace szego
