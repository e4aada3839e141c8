// What follows from a map: its inverse, the kernels and the transform pair.

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

#include "base/numerics/legendre.hpp"
#include "support/maps.hpp"

namespace szego::test {
namespace {

using testing::HasSubstr;

/// Points and weights for ∮ |dz| round polygons, which gather at the vertices where the kernel is singular.
struct PolygonRule {
  explicit PolygonRule(const std::vector<std::vector<Complex>>& polygons) {
    constexpr int parts = 12;
    constexpr int power = 6;
    for (const std::vector<Complex>& polygon : polygons) {
      for (std::size_t side = 0; side < 2 * polygon.size(); ++side) {
        const Complex vertex = polygon[(side + 1) / 2 % polygon.size()];
        const Complex half = (polygon[side / 2] + polygon[(side / 2 + 1) % polygon.size()]) / 2.0 - vertex;
        for (int node = 0; node < parts * order; ++node) {
          const int part = node / order;
          const double s = (part + (1 + gauss().nodes[node % order]) / 2) / parts;
          if (std::pow(s, power) < 1e-13) continue;
          points.push_back(vertex + half * std::pow(s, power));
          weights.push_back(std::abs(half) * power * std::pow(s, power - 1) * gauss().weights[node % order] /
                            2 / parts);
        }
      }
    }
  }

  std::vector<Complex> points;
  std::vector<double> weights;
};

class RandomMaps : public testing::TestWithParam<unsigned> {};

TEST_P(RandomMaps, AreUndoneByTheirInversesAndTheirKernelsReproduce) {
  const RandomDomain domain(GetParam());
  for (const std::size_t loops : {std::size_t{1}, domain.polygons.size()}) {
    MapProblem problem{domain.problem().walls, loops == 1 ? Onto::disc : Onto::circles};
    problem.walls.resize(loops);
    const ConformalMap map = map_of(problem, {.tolerance = 1e-11});
    for (const Complex z : domain.points) {
      const Value image = map.at(z);
      const Preimage back = map.inverse(image.f);
      EXPECT_THAT(back.z, IsNear(z, std::min(back.error, 1e-9)));
      EXPECT_THAT(back.derivative * image.derivative, IsNear(1, 1e-7));
    }
    const PolygonRule rule({domain.polygons.begin(), domain.polygons.begin() + static_cast<Index>(loops)});
    const Complex a = domain.points[0];
    const ComplexFunction f = Manufactured::around(loops == 1 ? Complex(9, 1) : domain.centres[0], 3).f;
    const std::vector<Complex> kernel = map.szego_kernel(rule.points, a);
    Complex sum = 0;
    double lost = 0;
    for (std::size_t j = 0; j < kernel.size(); ++j) {
      // Right at a vertex w′ is not defined.
      const bool is_lost = std::isnan(kernel[j].real());
      lost += is_lost ? rule.weights[j] : 0;
      sum += is_lost ? 0 : f(rule.points[j]) * std::conj(kernel[j]) * rule.weights[j];
    }
    EXPECT_LT(lost, 1e-7);
    EXPECT_THAT(sum / f(a), IsNear(1, 1e-6));
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomMaps, testing::Range(1U, 5U));

TEST(MapKernels, AreThoseOfTheAnnulusOnAnyOfItsImages) {
  const double r = 0.4;
  const auto bend = [](Complex w) { return w + 0.5 * w * w; };
  const auto curve = [&](double radius) {
    return Outline::curve([&](double t) { return bend(std::polar(0.9 * radius, t)); });
  };
  const Complex b(-0.5, 0.3);
  for (const Onto onto : {Onto::annulus, Onto::circles}) {
    const ConformalMap map = map_of({{{"rim", {curve(1)}}, {"core", {curve(r)}}}, onto});
    for (int j = 0; j < 24; ++j) {
      const Complex w = std::polar(0.9 * std::lerp(r, 1, j % 4 / 3.0), 1.0 * j);
      const std::vector z{bend(w)};
      EXPECT_THAT(map.szego_kernel(z, bend(b))[0] * std::sqrt(1.0 + w) * std::sqrt(1.0 + std::conj(b)),
                  IsNear(annulus_kernel(w, b, 0.9 * r, 0.9), 1e-10));
      EXPECT_THAT(map.harmonic_measure(z, "core")[0],
                  IsNear(std::log(std::abs(w) / 0.9) / std::log(r), 1e-11));
    }
  }
}

TEST(MapKernels, KeepTheirSignRoundACusp) {
  const auto bend = [](Complex w) { return w + 0.5 * w * w; };
  const ConformalMap map = map_of(
      {.walls = {{"rim", {Outline::curve([&](double t) { return bend(std::polar(1.0, t)); })}}}, .centre = 0},
      {.tolerance = 1e-8});
  for (int j = 0; j < 12; ++j) {
    const Complex w = std::polar(1.0, j / 2.0);
    EXPECT_THAT(map.szego_kernel(std::vector{bend(w)}, 0)[0] * std::sqrt(1.0 + w), IsNear(1 / two_pi, 1e-5));
  }
}

TEST(MapKernels, GreensFunctionAndHarmonicMeasureSolveTheirDirichletProblems) {
  const Complex a(1.3, 0.4);
  Wall rim = l_shape();
  rim.parts.push_back({[](Complex z) { return z.real() + 2 * z.imag() > 2.7 ? 1 : 0; }, {}, "far side"});
  GeneralProblem problem{{rim,
                          {"core", {square(0.2, {0.5, 0.5})}},
                          {"fin", {Outline::slit({Complex(0.3, 1.2), Complex(0.6, 1.6)})}}}};
  const ConformalMap map = map_of({problem.walls, Onto::circles});
  const std::vector<Complex> points{{0.1, 0.1}, {1.9, 0.5}, {0.5, 1.3}, {0.5, 0.7}, {0.2, 2}};
  const auto solved_with = [&](const WallFunction& data, const WallFunction& on_part) {
    for (Wall& wall : problem.walls) wall.condition = {Condition::dirichlet, data};
    problem.walls[0].parts[0].condition = {Condition::dirichlet, on_part};
    return solved(problem).solution.at(points);
  };
  const auto logarithm = [&](Complex z) { return std::log(std::abs(z - a)); };
  const std::vector<Value> regular_part = solved_with(logarithm, logarithm);
  const std::vector<Value> measure = solved_with(0, 1);
  for (std::size_t j = 0; j < points.size(); ++j) {
    EXPECT_THAT(map.green_function(points, a)[j],
                IsNear(regular_part[j].f.real() - logarithm(points[j]), 1e-10));
    EXPECT_THAT(map.harmonic_measure(points, "far side")[j], IsNear(measure[j].f.real(), 1e-9));
  }
  EXPECT_THAT(error_of([&] { static_cast<void>(map.harmonic_measure(points, "farside")); }),
              HasSubstr("'far side'?"));

  // The Ahlfors map has the modulus 1 on the boundary, and the derivative 2π·S(a, a).
  const double step = 1e-5;
  const std::vector<Complex> f = map.ahlfors_map(std::vector{a - step, a + step, points[3], points[4]}, a);
  EXPECT_THAT((f[1] - f[0]) / (2 * step), IsNear(two_pi * map.szego_kernel(std::vector{a}, a)[0], 1e-7));
  EXPECT_THAT(std::abs(f[2]), IsNear(1, 1e-9));
  EXPECT_THAT(std::abs(f[3]), IsNear(1, 1e-9));
}

TEST(MapPairs, RecoverAFunctionFromItsValuesOnWallsWithCorners) {
  const Manufactured exact = Manufactured::around({0.5, 0.45}, 2);
  const Manufactured entire = Manufactured::around({1.6, 1.5}, 2);
  const ConformalMap ring = map_of({{l_shape(), {"core", {square(0.2, {0.5, 0.5})}}}, Onto::annulus});
  const ConformalMap disc = map_of({.walls = {l_shape()}, .centre = Complex(0.9, 0.6)});
  for (const auto& [map, function] : {std::pair(ring, exact), std::pair(disc, entire)}) {
    const TransformPair pair(map, function.f, 1024);
    const TransformPair unweighted = TransformPair::unweighted(map, function.f, 1024);
    const TransformPair derivative = TransformPair::of_derivative(map, function.f, 1024);
    for (const Complex z : {Complex(0.9, 0.6), Complex(0.15, 0.5), Complex(0.5, 1)}) {
      EXPECT_THAT(pair(z).value, IsNear(function.f(z), 1e-6));
      EXPECT_THAT(unweighted(z, {Contour::opened}).value, IsNear(function.f(z), 1e-11));
      EXPECT_THAT(derivative(z, {Contour::hairpin}).value, IsNear(function.derivative(z), 1e-9));
    }
    EXPECT_THROW(static_cast<void>(pair(Complex(1, 1e-3))), TooNearBoundary);
    EXPECT_THROW(static_cast<void>(pair(3)), InputError);
  }
}

TEST(MapPairs, HaveTheSpectralFunctionsOfTheRingsOwnPair) {
  const DomainPtr domain = eccentric(0.25, 0.3);
  const ComplexFunction f = Manufactured::around(0.25).f;
  const ConformalMap map = map_of(
      {{{"outer", {outline_of(*domain, outer)}}, {"inner", {outline_of(*domain, inner)}}}, Onto::annulus});
  const TransformPair expected(domain, f);
  const TransformPair found(map, f, 200);
  // √Ψ′ has either sign.
  const Complex sign = found.spectral_function(outer, 0) / expected.spectral_function(outer, 0);
  EXPECT_THAT(sign * sign, IsNear(1, 1e-11));
  for (const Side side : both_sides) {
    EXPECT_THAT(found.spectral_function(side, {1.3, 0.4}),
                IsNear(sign * expected.spectral_function(side, {1.3, 0.4}), 1e-10));
  }
}

}  // namespace
}  // namespace szego::test
