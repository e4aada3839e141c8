// Conformal maps against closed forms.

#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <string>
#include <vector>

#include "support/maps.hpp"

namespace szego::test {
namespace {

using testing::HasSubstr;

std::vector<Vertex> regular_polygon(int sides) {
  std::vector<Vertex> vertices;
  vertices.reserve(sides);
  for (int j = 0; j < sides; ++j) vertices.emplace_back(std::polar(1.0, two_pi * j / sides));
  return vertices;
}

TEST(Maps, ADiscGoesToItselfByAMoebiusMap) {
  const Complex a(0.3, -0.6);
  const ConformalMap map = map_of({.walls = {{"rim", {Outline::circle(0, 1)}}}, .centre = a});
  EXPECT_THAT(map.constants().conformal_radius, IsNear(1 - std::norm(a), 1e-13));
  for (const Complex z :
       {Complex(0), a, Complex(-0.7, 0.2), std::polar(1.0, 2.0), std::polar(1 - 1e-9, 5.0)}) {
    EXPECT_THAT(map(z), IsNear(moebius(z, a), map.error_estimate()));
    EXPECT_THAT(map.at(z).derivative,
                IsNear((1 - std::norm(a)) / std::pow(1.0 - std::conj(a) * z, 2), 1e-10));
    EXPECT_THAT(map.inverse(moebius(z, a)).z, IsNear(z, 1e-12));
  }
  EXPECT_TRUE(std::isnan(map(1.001).real()) && std::isnan(map.inverse(1.001).z.real()));
  EXPECT_LT(map.error_estimate(), 1e-10);
}

TEST(Maps, RegularPolygonsHaveTheirRadiiAndPrevertices) {
  for (const int sides : {3, 7}) {
    const Wall wall{"wall", {Outline::polygon(regular_polygon(sides))}};
    const double share = 1.0 / sides;
    const ConformalMap inside = map_of({{wall}});
    const ConformalMap outside = map_of({{wall}, Onto::exterior, true});
    EXPECT_EQ(inside.constants().centre, 0.0);
    EXPECT_THAT(inside.constants().conformal_radius,
                IsNear(std::tgamma(1 - share) / std::tgamma(1 + share) / std::tgamma(1 - 2 * share), 1e-13));
    EXPECT_THAT(outside.constants().logarithmic_capacity,
                IsNear(std::sin(pi * share) * std::tgamma(share) / std::pow(4, share) / std::sqrt(pi) /
                           std::tgamma(0.5 + share),
                       1e-13));
    for (const ConformalMap& map : {inside, outside}) {
      ASSERT_EQ(std::ssize(map.prevertices()), sides);
      for (int j = 0; j < sides; ++j) {
        const Prevertex& vertex = map.prevertices()[j];
        EXPECT_EQ(vertex.z, regular_polygon(sides)[j].z);
        EXPECT_THAT(vertex.w, IsNear(vertex.z, 1e-12));
        EXPECT_EQ(map(vertex.z), vertex.w);
        EXPECT_EQ(map.inverse(vertex.w).z, vertex.z);
      }
    }
  }
}

TEST(Maps, TheCornerOfASectorHasItsPrevertexThoughItsPanelsAreRough) {
  for (const double angle : {0.7 * pi, 1.5 * pi, 1.9 * pi}) {
    const Complex a = std::polar(0.5, 0.4 * angle);
    const ConformalMap map =
        map_of({.walls = {{"wall",
                           {Outline::polygon({0, {1, std::polar(1.0, angle / 2)}, std::polar(1.0, angle)})}}},
                .centre = a});
    const auto to_half_plane = [&](Complex z) {
      const Complex s = std::polar(std::pow(std::abs(z), pi / angle),
                                   (std::arg(z * std::polar(1.0, -angle / 2)) + angle / 2) * pi / angle);
      return std::pow((1.0 - s) / (1.0 + s), 2);
    };
    const auto exact = [&](Complex z) {
      return (to_half_plane(z) - to_half_plane(a)) / (to_half_plane(z) - std::conj(to_half_plane(a)));
    };
    const Complex beside = std::polar(0.8, 0.7 * angle);
    const Prevertex& corner = map.prevertices().at(0);
    EXPECT_THAT(corner.w, IsNear(exact(0) * map(beside) / exact(beside), corner.error));
    EXPECT_THAT(corner.angle, IsNear(angle, 1e-12));
    EXPECT_LT(corner.error, 1e-10);
  }
}

TEST(Maps, TheOutsideOfASlitGoesByJoukowskisMap) {
  const ConformalMap map = map_of({{{"plate", {Outline::slit({-1, 1})}}}, Onto::exterior, true});
  for (const Complex z : {Complex(0.3, 1e-9), Complex(0.3, -1e-9), Complex(-2, 1), Complex(0, 1e8)}) {
    const Complex w = z + std::sqrt(z - 1.0) * std::sqrt(z + 1.0);
    EXPECT_THAT(map(z) / w, IsNear(1, 1e-12));
    EXPECT_THAT(map.inverse(w).z, IsNear(z, 1e-12 * std::abs(w)));
    EXPECT_THAT(map.inverse(w).derivative, IsNear((1.0 - 1.0 / (w * w)) / 2.0, 1e-10));
  }
}

TEST(Maps, RingsGoToTheirAnnuliWithTheFirstPointAtOne) {
  // w = (z − 1/4)/(1 − z/4) takes the core to |w| = 1/2.
  const Wall core{"core", {Outline::circle(4.0 / 21, 10.0 / 21)}};
  const ConformalMap ring = map_of({{{"rim", {Outline::circle(0, 1)}}, core}, Onto::annulus});
  EXPECT_THAT(ring.constants().r, IsNear(0.5, 1e-13));
  EXPECT_THAT(ring(Complex(-0.5, 0.4)), IsNear(moebius({-0.5, 0.4}, 0.25), 1e-12));

  const ConformalMap wires =
      map_of({{{"left", {Outline::circle(-2, 1)}}, {"right", {Outline::circle(2, 1)}}}, Onto::annulus, true});
  const auto exact = [focus = std::sqrt(3.0)](Complex z) {
    return (z - focus) / (z + focus) * (focus - 1) / (-1 - focus);
  };
  for (const Complex z : {Complex(0, 1), Complex(40, -7), Complex(3, 0)}) {
    EXPECT_THAT(wires(z), IsNear(exact(z), 1e-13));
    EXPECT_THAT(wires.inverse(exact(z)).z, IsNear(z, 1e-10));
  }
}

TEST(Maps, AQuadrilateralHasItsModulus) {
  const ConformalMap bent =
      map_of({.walls = {l_shape()}, .onto = Onto::rectangle, .corners = {0, 2, {2, 1}, {0, 2}}});
  EXPECT_THAT(bent.constants().modulus, IsNear(std::sqrt(3.0), 1e-12));
  EXPECT_THAT(bent(Complex(1, 1)), IsNear(Complex(1 / std::sqrt(3.0), 1), 1e-11));
  // A quarter turn exchanges the pairs of sides.
  const std::vector<Complex> corners{0.3, {1, 0.3}, {0.7, 1}, {0, 0.7}};
  const Wall clockwise{"wall", {Outline::polygon({0, Complex(0, 1), Complex(1, 1), 1})}};
  const ConformalMap turned = map_of({.walls = {clockwise}, .onto = Onto::rectangle, .corners = corners});
  EXPECT_THAT(turned.constants().modulus, IsNear(1, 1e-12));
  EXPECT_THAT(turned(Complex(0.5, 0.5)), IsNear(Complex(0.5, 0.5), 1e-12));
  EXPECT_THAT(turned.inverse(Complex(1, 1)).z, IsNear(corners[2], 1e-12));
}

TEST(Maps, ALongChannelKeepsItsMapAndItsInverseSaysWhatItLoses) {
  const Wall channel{"wall", {Outline::polygon({-20, 20, Complex(20, 1), Complex(-20, 1)})}};
  const ConformalMap map = map_of({{channel}});
  const auto exact = [](Complex z) { return std::tanh(pi / 2 * (z - Complex(0, 0.5))); };
  EXPECT_THAT(map.constants().conformal_radius, IsNear(2 / pi, 1e-12));
  for (int step = 0; step < 80; ++step) {
    const Complex z(step / 4.0, step % 2 == 0 ? 0.3 : 1);
    EXPECT_THAT(map(z), IsNear(exact(z), map.error_estimate()));
    const Preimage found = map.inverse(exact(z));
    EXPECT_TRUE(found.is_crowded ? z.real() > 3 : z.real() < 8) << z;
    EXPECT_TRUE(std::abs(found.z - z) <= found.error || (found.is_crowded && std::isnan(found.z.real())))
        << z;
  }
}

TEST(Maps, HolesGoBackToTheCirclesThatTheyCameFrom) {
  const auto bend = [](Complex w) { return w + 0.25 * w * w * w; };
  const std::vector<Circle> circles{{0, 1}, {{0.5, 0.1}, 0.3}, {{-0.2, -0.5}, 0.4}, {{0, 0.998}, 0.001}};
  MapProblem problem{.walls = {}, .onto = Onto::circles, .centre = 0};
  for (const Circle& circle : circles) {
    problem.walls.push_back({"wall" + std::to_string(problem.walls.size()), {Outline::curve([&](double t) {
                               return bend(circle.centre + std::polar(circle.radius, t));
                             })}});
  }
  const ConformalMap map = map_of(problem);
  EXPECT_LT(map.error_estimate(), 1e-10);
  EXPECT_THAT(map.constants().conformal_radius, IsNear(1, map.error_estimate()));
  for (std::size_t j = 1; j < circles.size(); ++j) {
    EXPECT_THAT(map.constants().holes.at(j - 1).centre, IsNear(circles[j].centre, map.error_estimate()));
    EXPECT_THAT(map.constants().holes.at(j - 1).radius, IsNear(circles[j].radius, map.error_estimate()));
  }
  for (const Complex w : {Complex(-0.6, 0.3), Complex(0.002, 0.998), Complex(0.9, 0)})
    EXPECT_THAT(map(bend(w)), IsNear(w, map.error_estimate()));
}

TEST(Maps, CornersAndSlitsKeepTheirCapacityOnCircles) {
  const auto capacity = [](const Wall& rim, const Wall& hole) {
    const auto [centre, radius] = map_of({{rim, hole}, Onto::circles}).constants().holes.at(0);
    return two_pi / std::acosh((1 + radius * radius - std::norm(centre)) / (2 * radius));
  };
  // Bowman's square line, and Grötzsch's ring with K = K′.
  const Complex far_away(1e6, 4e6);
  EXPECT_THAT(capacity({"rim", {square(1, far_away)}}, {"core", {square(0.5, far_away)}}),
              IsNear(10.234092569368052, 1e-10));
  EXPECT_THAT(capacity({"rim", {Outline::circle(0, 1)}}, {"slit", {Outline::slit({0, std::sqrt(0.5)})}}),
              IsNear(4, 1e-10));
}

TEST(Maps, SayWhatIsWrongWithTheirInput) {
  const Wall hole{"hole", {Outline::circle({0.5, 0.5}, 0.2)}};
  const auto refusal = [](const MapProblem& problem) { return error_of([&] { solve(problem); }); };
  EXPECT_THAT(refusal({{l_shape(), hole}}),
              HasSubstr(R"(has 1 hole; it can be mapped onto "annulus" or "circles")"));
  EXPECT_THAT(refusal({{l_shape()}, Onto::exterior}), HasSubstr("set unbounded = true"));
  EXPECT_THAT(refusal({{l_shape()}, Onto::circles, true}), HasSubstr("needs a bounded domain"));
  const auto with_centre = [&](Complex centre) {
    return refusal({{l_shape(), hole}, Onto::circles, false, centre});
  };
  EXPECT_THAT(with_centre({1.5, 1.5}),
              HasSubstr("map.centre: z = 1.5+1.5i lies outside the boundary 'wall'"));
  EXPECT_THAT(with_centre({0.5, 0.5}), HasSubstr("in a hole, inside 'hole'"));
  EXPECT_THAT(with_centre(1), HasSubstr("on the boundary"));
  const auto with_corners = [&](const std::vector<Complex>& corners) {
    return refusal({.walls = {l_shape()}, .onto = Onto::rectangle, .corners = corners});
  };
  EXPECT_THAT(with_corners({0, {0, 2}, {2, 1}, 2}), HasSubstr("clockwise; give"));
  EXPECT_THAT(with_corners({0, {2, 1}, 2, {0, 2}}), HasSubstr("out of order"));
  EXPECT_THAT(with_corners({0, 2, {2, 1}, {0.5, 2.25}}),
              HasSubstr("0.25 off the boundary, whose nearest point is 0.5+2i"));
  EXPECT_THAT(with_corners({0, 2, 2, {0, 2}}), HasSubstr("the same point"));
  EXPECT_THAT(with_corners({0, 2}), HasSubstr("four points"));
}

}  // namespace
}  // namespace szego::test
