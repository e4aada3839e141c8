#include "support/general.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <random>

namespace szego::test {

WallCondition condition_of(const Manufactured& exact, Condition condition, double a, double b) {
  const auto data = [=](const WallPoint& at) {
    // A slit's two faces share their z.
    const Complex step = -4 * epsilon * std::abs(at.z) * at.normal;
    const Complex derivative = exact.derivative(at.z + step);
    const Complex f = exact.f(at.z + step) - step * derivative;
    const double slope = (derivative * at.normal).real();
    if (condition == Condition::robin) return a * f.real() + b * slope;
    if (condition == Condition::neumann) return slope;
    return condition == Condition::imag ? f.imag() : f.real();
  };
  return {condition, data, a, b};
}

Wall held_at(const std::string& name, const Outline& outline, double level) {
  return {name, {outline}, {Condition::dirichlet, level}};
}

Outline square(double half_side, Complex centre) {
  std::vector<Vertex> vertices;
  for (const Complex corner : {Complex(1, 1), Complex(-1, 1), Complex(-1, -1), Complex(1, -1)})
    vertices.emplace_back(centre + half_side * corner);
  return Outline::polygon(vertices);
}

GeneralResult solved(const GeneralProblem& problem, const Options& options) {
  GeneralResult result = solve(problem, options);
  EXPECT_TRUE(result.report.ok) << result.report.message;
  return result;
}

double largest_error(const GeneralSolution& solution, const ComplexFunction& exact,
                     const std::vector<Complex>& points, bool free_constant) {
  const std::vector<Value> values = solution.at(points);
  const double constant = free_constant ? (values[0].f - exact(points[0])).real() : 0;
  double largest = 0;
  for (std::size_t j = 0; j < points.size(); ++j)
    largest = worse(largest, std::abs((values[j].f - exact(points[j])).real() - constant));
  return largest;
}

RandomDomain::RandomDomain(unsigned seed) {
  std::mt19937 random(seed);
  const auto uniform = [&](double low, double high) {
    return low + (high - low) * std::ldexp(random(), -32);
  };
  const auto add_polygon = [&](Complex centre, unsigned corners, double least, double most) {
    std::vector<Complex>& polygon = polygons.emplace_back();
    for (unsigned j = 0; j < corners; ++j)
      polygon.push_back(centre +
                        std::polar(uniform(least, most), two_pi * (j + uniform(-0.15, 0.15)) / corners));
  };
  // The outer polygon keeps beyond the radius 1.05, and the holes between 0.2 and 0.9.
  add_polygon(0, 5 + random() % 3, 1.55, 2.6);
  const unsigned holes = 1 + random() % 3;
  for (unsigned j = 0; j < holes; ++j) {
    centres.push_back(std::polar(0.55, two_pi * j / holes));
    add_polygon(centres.back(), 3 + random() % 3, 0.15, 0.35);
  }
  points = {Complex(0.05, 0.1)};
  for (int j = 0; j < 5; ++j) points.push_back(std::polar(uniform(0.92, 1), uniform(0, two_pi)));
}

GeneralProblem RandomDomain::problem(const ComplexFunction& move, bool reversed) const {
  GeneralProblem problem;
  for (const std::vector<Complex>& polygon : polygons) {
    std::vector<Vertex> vertices;
    vertices.reserve(polygon.size());
    for (const Complex z : polygon) vertices.emplace_back(move ? move(z) : z);
    if (reversed) std::reverse(vertices.begin(), vertices.end());
    problem.walls.push_back(
        held_at("wall" + std::to_string(problem.walls.size()), Outline::polygon(vertices), 0));
  }
  return problem;
}

}  // namespace szego::test
