// The parts of the panel method, each against a closed form.

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <initializer_list>
#include <utility>
#include <vector>

#include "base/numerics/angles.hpp"
#include "base/numerics/limit.hpp"
#include "equations/laplace/conditions/posing.hpp"
#include "mesh/partition.hpp"
#include "mesh/refinement.hpp"
#include "shapes/outline/arrangement.hpp"
#include "support/general.hpp"

namespace szego::test {
namespace {

TEST(NearWeights, IntegrateACubicAtAnyDistanceFromALineAnArcOrACurve) {
  const GeneralProblem problem{{held_at("wall", Outline::curve([](double t) { return ellipse(t, 9, 7); }), 0),
                                held_at("hole", Outline::polygon({0, {2, Complex(1, 0.4)}}), 0)}};
  const Border border = make_border(problem, 1e-12, 64);
  for (const Span& span : refined(Comm::self(), border, first_spans(Comm::self(), border),
                                  std::vector(first_spans(Comm::self(), border).size(), Resolution{1}), 0)) {
    const PanelMap map(make_panel(border, span));
    const Complex a = map.point(-1);
    const Complex b = map.point(1);
    for (const Complex t : {Complex(0.3, 1e-12), Complex(gauss().nodes[5], 1e-9), Complex(-0.9, -0.01),
                            Complex(1.05, 0), Complex(0, 0.9)}) {
      const Complex z = map.point(t);
      const AtNodes<Complex> weights = map.near_weights(z, map.near_preimage(z).value());
      Complex sum = 0;
      for (int j = 0; j < order; ++j) sum += weights[j] * (1.0 + std::pow(map.nodes().offset(j) - z, 3));
      const double angle = nearest_branch(std::arg((b - z) / (a - z)), std::arg((1.0 - t) / (-1.0 - t)));
      const Complex exact = Complex(std::log(std::abs((b - z) / (a - z))), angle) +
                            (std::pow(b - z, 3) - std::pow(a - z, 3)) / 3.0;
      EXPECT_THAT(sum, IsNear(exact, 1e-12)) << t;
    }
    EXPECT_FALSE(map.near_preimage(10.0 * b));
  }
}

TEST(NearWeights, IntegrateASingularPowerAndItsDerivativeOnAPowerPanel) {
  const GeneralProblem problem{
      {held_at("wall", square(9), 0), held_at("hole", Outline::polygon({0, {2, Complex(1, 0.4)}}), 1)}};
  const Border border = make_border(problem, 1e-12, 64);
  for (const Face& face : border.faces_of(border.loops[1])) {
    for (const auto& [from_end, power] : {std::pair(false, 2), {true, 3}, {false, 6}, {true, 6}}) {
      const Span span{face.number, from_end, 0, 0.01, power};
      const PanelMap map(make_panel(border, span));
      const Complex end = face.edge.offset(from_end, span.far);
      EXPECT_THAT(map.point(from_end ? -1 : 1), IsNear(end, 1e-16));
      for (const Complex w :
           {Complex(0.3, 1e-2), Complex(-1e-9, 1e-9), Complex(1e-5, -2e-5), Complex(1.1, 0.2)}) {
        // With f = (ζ/end)^(1/power) = s, both integrals are sums of logarithms over the roots of s^power =
        // w.
        Complex of_f = power;
        Complex of_derivative = 0;
        for (int k = 0; k < power; ++k) {
          const Complex root = std::pow(w, 1.0 / power) * std::polar(1.0, two_pi * k / power);
          of_f += root * std::log((1.0 - root) / -root);
          of_derivative += root / (1.0 * power * w * end) * std::log((1.0 - root) / -root);
        }
        const Complex t = map.near_preimage(w * end).value();
        const AtNodes<Complex> weights = map.near_weights(w * end, t);
        const AtNodes<Complex> of_slopes = map.weights_of_derivative(w * end, t);
        std::array<Complex, 2> sums{};
        for (int j = 0; j < order; ++j) {
          const Complex f = std::pow(map.nodes().offset(j) / end, 1.0 / power) * (from_end ? -1.0 : 1.0);
          sums = {sums[0] + weights[j] * f,
                  sums[1] + of_slopes[j] * f / (1.0 * power * map.nodes().offset(j))};
        }
        EXPECT_THAT(sums[0], IsNear(of_f, 1e-11)) << face.number << " " << power << " " << w;
        EXPECT_THAT(sums[1] / of_derivative, IsNear(1, 1e-10)) << face.number << " " << power << " " << w;
      }
    }
  }
}

TEST(Arrangement, FindsWhatEnclosesEachPathAndWherePathsTouch) {
  // The small disc lies between an arc and its chord, and the square in the mouth of the crescent.
  const std::vector<Outline> outlines{Outline::circle(0, 5),
                                      Outline::circle(std::polar(4.9, pi / 4), 0.05),
                                      Outline::polygon({{Complex(0, -2), -2.0}, {Complex(0, 2), -1.0}}),
                                      square(0.3),
                                      square(0.2, -1.5),
                                      Outline::slit({1, Complex(2, 1), 3}),
                                      square(1, 7)};
  std::vector<const Path*> paths(outlines.size());
  std::ranges::transform(outlines, paths.begin(), [](const Outline& outline) { return &outline.path(); });
  const std::vector<std::vector<Index>> expected{{}, {0}, {0}, {0}, {0, 2}, {0}, {}};
  const Arrangement apart(paths);
  for (Index path = 0; path < std::ssize(paths); ++path)
    EXPECT_EQ(apart.paths_around(path), expected[path]) << path;
  EXPECT_FALSE(apart.find_contact());
  const Outline tangent = Outline::circle(std::polar(4.5, 2.0), 0.5);
  paths.push_back(&tangent.path());
  EXPECT_THAT(Arrangement(paths).find_contact().value().place, IsNear(std::polar(5.0, 2.0), 1e-5));
}

TEST(Refinement, GradesACornerKeepsASlitsFacesAlikeAndCarriesValuesOver) {
  const GeneralProblem problem{
      {held_at("wall", square(2), 0), held_at("slit", Outline::slit({-1, Complex(0, 0.5), 1}), 1)}};
  const Border border = make_border(problem, 1e-12, 64);
  const std::vector<Span> coarse = split_while(border, first_spans(Comm::self(), border),
                                               [](const Span& span) { return span.far - span.near > 0.25; });
  std::vector<Resolution> resolution(coarse.size());
  resolution.back() = {1e-2, 1};  // the second face, at the first tip
  const std::vector<Span> fine = refined(Comm::self(), border, coarse, resolution, 1e-10);
  const Mesh mesh(border, fine);
  EXPECT_EQ(mesh.loop_starts[1], 16);
  // The root of the distance is a polynomial on a panel of the power 2, so no deep grading is needed.
  EXPECT_EQ(fine[16].power, 2);
  EXPECT_THAT(fine[16].far, AllOf(testing::Lt(0.25), testing::Ge(0.01)));
  double length = 0;
  for (Index panel = 16; panel < mesh.size(); ++panel) {
    length += mesh.panels[panel].length();
    EXPECT_EQ(mesh.panels[panel].middle - mesh.panels[mesh.size() + 15 - panel].middle, 0.0);
  }
  EXPECT_NEAR(length, 4 * std::hypot(1, 0.5), 1e-14);
  const auto cubes = [&](const Span& span) {
    const PointGroup nodes = PanelMap(make_panel(border, span)).nodes();
    AtNodes<double> values;
    for (int j = 0; j < order; ++j) values[j] = std::pow(nodes.seen_from({}, j), 3).real();
    return values;
  };
  const std::vector<Parent> parents = parents_of(Comm::self(), border, coarse, fine);
  for (std::size_t panel = 0; panel < fine.size(); ++panel) {
    const Span& parent = parents[panel].span;
    EXPECT_THAT(interpolated(parent, cubes(parent), fine[panel]),
                testing::Pointwise(testing::DoubleNear(1e-13), cubes(fine[panel])));
  }
}

TEST(Limits, TellAPowerFromASmoothFunction) {
  const auto limit = [](const auto& function) {
    return limit_of([&](int k) { return LimitTerm{std::pow(4, -k), function(std::pow(4, -k)), 1e-15}; }, 20);
  };
  EXPECT_NEAR(limit([](double x) { return 3 + std::pow(x, 0.05); }).value, 3, 1e-9);
  EXPECT_NEAR(limit([](double x) { return x + std::pow(x, -0.01); }).growth, 0.01, 1e-6);
  EXPECT_EQ(limit([](double x) { return x + 1e-6 * std::log(x); }).growth, 0);
  EXPECT_NEAR(limit([](double x) { return 1 / std::sqrt(x + 1e-6); }).value, 1e3, 1e-6);
}

}  // namespace
}  // namespace szego::test
