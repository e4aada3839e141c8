#include "shapes/outline/planar_graph.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>
#include <vector>

#include "shapes/outline/meetings.hpp"
#include "support/general.hpp"

namespace szego::test {
namespace {

/// Of the bounded cells, rising.
std::vector<double> areas_of(const std::vector<Outline>& outlines) {
  std::vector<const Path*> paths(outlines.size());
  std::ranges::transform(outlines, paths.begin(), [](const Outline& outline) { return &outline.path(); });
  const PlanarGraph graph(paths);
  std::vector<double> areas;
  for (const PlanarGraph::Cell& cell : graph.cells(std::vector(graph.face_count(), true))) {
    if (!cell.is_bounded) continue;
    double& area = areas.emplace_back();
    for (const PlanarGraph::Loop& loop : cell.loops) {
      Path path;
      for (const Index face : loop) {
        path.edges.push_back(PlanarGraph::along(face, graph.traces(face)[0]));
        EXPECT_EQ(graph.paths_around(face), graph.paths_around(cell.loops[0][0]));
      }
      area += path.area();
    }
  }
  std::ranges::sort(areas);
  return areas;
}

auto are(const std::vector<double>& areas) { return testing::Pointwise(testing::DoubleNear(1e-13), areas); }

TEST(PlanarGraph, CurvesThatCrossMakeCellsOfTheRightAreas) {
  const double lens = two_pi / 3 - std::sqrt(3) / 2;
  EXPECT_THAT(areas_of({Outline::circle(0, 1), Outline::circle(std::polar(1.0, 0.3), 1)}),
              are({lens, pi - lens, pi - lens}));
  const auto ellipse = [](double a, double b) {
    return Outline::curve([=](double t) { return Complex(a * std::cos(t), b * std::sin(t)); });
  };
  const double common = 8 * std::atan(0.5);
  const double tip = (two_pi - common) / 2;
  EXPECT_THAT(areas_of({ellipse(2, 1), ellipse(1, 2)}), are({tip, tip, tip, tip, common}));
}

TEST(PlanarGraph, CurvesThatTouchOrShareAnEdgeMakeNoSliver) {
  const double corner = 1 - pi / 4;
  EXPECT_THAT(areas_of({square(1), Outline::circle(0, 1)}), are({corner, corner, corner, corner, pi}));
  EXPECT_THAT(
      areas_of({Outline::circle(0, 1), Outline::circle(std::polar(0.5, 2.0), 0.5), Outline::circle(0, 1)}),
      are({pi / 4, 0.75 * pi}));
  EXPECT_THAT(areas_of({Outline::rectangle(0, {0.3, 1}), Outline::rectangle({0.1 + 0.2, 0.5}, {1.3, 2})}),
              are({0.3, 1.5}));
}

TEST(PlanarGraph, ACubicThatStandsStillAtItsEndIsCrossedBesideThatEnd) {
  const Chebyshev shape = Chebyshev::through(
      [](std::span<const double> s, std::span<Complex> z) {
        std::ranges::transform(s, z.begin(), [](double at) { return Complex(at * at, 0.3 * at * at * at); });
      },
      1, 0);
  const Edge cubic(Complex(1, 0.3), Complex(0), shape);
  for (const double x : {1e-2, 1e-4, 1e-6}) {
    const std::vector<Meeting> found = find_meetings(cubic, Edge(Complex(x, -x), Complex(x, x)), 1e-15, 0);
    ASSERT_FALSE(found.empty());
    EXPECT_NEAR(found[0].s, 1 - std::sqrt(x), 1e-11);
  }
}

TEST(PlanarGraph, SlitsDivideACellOnlyIfTheyReachAcrossItAndIslandsNest) {
  EXPECT_THAT(areas_of({square(1), Outline::slit({-1, 0.5})}), are({4}));
  EXPECT_THAT(areas_of({square(1), Outline::slit({Complex(-2, 0.5), Complex(1, 0.5)})}), are({1, 3}));
  EXPECT_THAT(areas_of({square(0.5), square(2), square(1), Outline::slit({1.2, 1.8})}), are({1, 3, 12}));
}

}  // namespace
}  // namespace szego::test
