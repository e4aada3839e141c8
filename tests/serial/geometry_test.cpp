#include <cmath>
#include <complex>
#include <string>
#include <utility>
#include <vector>

#include "shapes/curves/kinds.hpp"
#include "shapes/curves/mapped.hpp"
#include "support/problems.hpp"

namespace szego::test {
namespace {

DomainPtr by_formula(const std::string& map, double r) { return mapped(Expression::parse(map), {}, r); }

Complex bean(double t) {
  const Complex strip = ellipse(t, 0.22, 2.0);
  return 0.9 * std::exp(strip);
}

std::vector<DomainPtr> one_of_each_kind() {
  return {annulus(0.5, 3),
          eccentric({0.2, -0.4}, 0.3),
          confocal(0.7, 0.75),
          by_formula("w + 0.1*w^3 + 0.02i/w", 0.5),
          by_formula("1/w + 0.1*w", 0.4),
          two_ellipses(),
          curves([](double t) { return std::polar(2.0, t); }, bean)};
}

TEST(Geometry, EccentricRadiusMatchesTheCoaxialLineFormula) {
  for (const auto& [d, a] :
       std::vector<std::pair<double, double>>{{0.5, 0.3}, {0.25, 1.0 / 3}, {0.6, 0.39}, {0.3, 1e-7}}) {
    const double r = std::exp(-std::acosh((1 + a * a - d * d) / (2 * a)));
    EXPECT_NEAR(eccentric(std::polar(d, 2.0), a)->r() / r, 1, 1e-14);
  }
}

TEST(Geometry, InverseMapUndoesTheMapAllRoundTheRing) {
  for (int j = 0; j < 40; ++j) {
    const Complex w = std::polar(0.75 + 0.25 * (j % 5) / 4, two_pi * j / 40);
    EXPECT_THAT(confocal(0.7, 0.75)->locate(w + 0.49 / w).w, IsNear(w, 1e-14));
    const Location place = by_formula("w + 0.1*w^3", 0.5)->locate(w + 0.1 * w * w * w);
    EXPECT_THAT(place.w, IsNear(w, 1e-14));
    EXPECT_THAT(place.dw, IsNear(1.0 / (1.0 + 0.3 * w * w), 1e-13));
  }
}

TEST(Geometry, ClassifiesPointsATenBillionthFromEitherCurve) {
  for (const DomainPtr& built : one_of_each_kind()) {
    const DomainPtr domain = restore_domain(built->record());
    for (const Side side : both_sides) {
      for (int j = 0; j < 37; ++j) {
        SCOPED_TRACE(domain->record().kind + " " + name_of(side) + " " + std::to_string(j));
        const CurvePoint point = domain->at(side, two_pi * j / 37);
        const Complex out_of_domain = point.dz / std::abs(point.dz) * Complex(0, side == outer ? -1 : 1);
        EXPECT_EQ(domain->locate(point.z).region, Region::boundary);
        for (const double distance : {1e-10, 1e-4, 2e-2}) {
          EXPECT_EQ(domain->locate(point.z - distance * out_of_domain).region, Region::inside);
          EXPECT_EQ(domain->locate(point.z + distance * out_of_domain).region,
                    side == outer ? Region::outside : Region::hole);
        }
      }
    }
    EXPECT_EQ(domain->locate({1e3, -1e300}).region, Region::outside);
  }
}

TEST(Geometry, RefusesImpossibleNumbers) {
  EXPECT_THAT(error_of([] { eccentric(0.7, 0.3); }), HasSubstr("inside the unit disc"));
  EXPECT_THAT(error_of([] { confocal(0.8, 0.75); }), HasSubstr("gamma < r"));
  EXPECT_THAT(error_of([] { annulus(2, 1); }), HasSubstr("less than R"));
  EXPECT_THAT(error_of([] { annulus(0); }), HasSubstr("positive"));
}

TEST(Geometry, RefusesMapsThatAreNotConformal) {
  for (const char* map :
       {"conj(w)", "w + 0.1*abs(w)", "sqrt(w)", "w + 0.001/(w - 0.7)", "re(w) + 2i*im(w)"}) {
    EXPECT_THAT(error_of([&] { by_formula(map, 0.5); }), HasSubstr("holomorphic")) << map;
  }
  for (const char* map : {"w^2", "w + 0.6*w^2", "w + 0.5/w", "exp(4*w)", "1"}) {
    EXPECT_THAT(error_of([&] { by_formula(map, 0.5); }), HasSubstr("domain.map: ")) << map;
  }
  EXPECT_THAT(by_formula("1/w", 0.5)->quality().notes, ElementsAre(HasSubstr("swaps the circles")));
}

}  // namespace
}  // namespace szego::test
