#include <array>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <complex>
#include <utility>
#include <vector>

#include "support/problems.hpp"

namespace szego::test {
namespace {

constexpr std::array all_contours{Contour::fundamental, Contour::hairpin, Contour::opened};

/// Angles all round, with some on and just either side of the negative real axis.
std::vector<double> angles() { return {0, 0.7, 1.9, 3.0, pi - 1e-9, pi, 1e-9 - pi, -2.8, -1.2}; }

TEST(Contours, SumSeriesWithKnownSums) {
  const auto inverse_square = [](Complex k) { return std::pow(0.5, k + 1.0) / ((k + 1.0) * (k + 1.0)); };
  const double dilogarithm = pi * pi / 12 - std::log(2.0) * std::log(2.0) / 2;
  EXPECT_THAT(contour_sum(inverse_square, 0.69).value, IsNear(dilogarithm, 1e-13));
  EXPECT_THAT(contour_sum(inverse_square, 0.69, {Contour::hairpin}).value, IsNear(dilogarithm, 1e-13));
  for (const Contour contour : all_contours) {
    for (const double angle : angles()) {
      const Complex x = std::polar(0.9, angle);
      EXPECT_THAT(cauchy_kernel(x, {contour}).value, IsNear(1.0 / (1.0 - x), 1e-12));
    }
  }
}

TEST(Kernel, EveryFormMatchesTheDefiningSeries) {
  for (const auto& [r0, R] : std::vector<std::pair<double, double>>{{0.4, 1}, {1.5, 2}, {1e-5, 1}}) {
    for (const double angle : angles()) {
      const Complex w = std::polar((r0 + R) / 2, angle);
      for (const Complex zeta : {Complex(R), std::polar(r0, 0.3)}) {
        Complex sum = 0;
        const Complex x = w * std::conj(zeta);
        for (int n = 0; n < 400; ++n) {
          sum += std::pow(x / (R * R), n) / (R * (1 + std::pow(r0 / R, 2 * n + 1))) +
                 std::pow(r0 * r0 / x, n + 1) / (r0 * (1 + std::pow(r0 / R, 2 * n + 1)));
        }
        EXPECT_THAT(annulus_kernel(w, zeta, r0, R), IsNear(sum / two_pi, 1e-14));
        for (const Contour contour : all_contours) {
          EXPECT_THAT(annulus_kernel(w, zeta, r0, R, {contour}).value, IsNear(sum / two_pi, 1e-12));
        }
      }
    }
  }
}

TEST(Kernel, ReproducesHolomorphicFunctionsOnEveryKindOfDomain) {
  // The last map turns the ring by π, so its √Ψ′ crosses the principal cut.
  const DomainPtr turned =
      mapped([](Complex w) { return -w - 0.2 * w * w; }, [](Complex w) { return -1.0 - 0.4 * w; }, 0.3);
  for (const DomainPtr& domain :
       {annulus(0.8, 2), eccentric({0.1, 0.1}, 0.3), confocal(0.4, 0.6), two_ellipses(), turned}) {
    const SzegoKernel kernel(domain);
    const ComplexFunction g = Manufactured::around(0).f;
    for (const double theta : {0.3, 3.1, 4.5}) {
      const Complex z = (domain->at(outer, theta).z + domain->at(inner, theta).z) / 2.0;
      Complex integral = 0;
      constexpr int count = 500;
      for (const Side side : both_sides) {
        for (int j = 0; j < count; ++j) {
          const CurvePoint point = domain->at(side, two_pi * j / count);
          integral += g(point.z) * kernel(z, point.z) * std::abs(point.dz) * (two_pi / count);
        }
      }
      EXPECT_THAT(integral, IsNear(g(z), 1e-11)) << domain->record().kind;
      const Complex zeta = domain->at(outer, 1).z;
      for (const Contour contour : all_contours)
        EXPECT_THAT(kernel(z, zeta, {contour}).value, IsNear(kernel(z, zeta), 1e-12));
    }
  }
}

TEST(Kernel, TendsToThatOfTheDisc) {
  const Complex w(0.3, 0.4);
  const Complex zeta = std::polar(1.0, 2.0);
  const Complex of_disc = 1.0 / (two_pi * (1.0 - w * std::conj(zeta)));
  EXPECT_THAT(annulus_kernel(w, zeta, 1e-12), IsNear(of_disc, 1e-11));
  EXPECT_THAT(annulus_kernel(w, zeta, 0, 1, {}).value, IsNear(of_disc, 1e-13));
}

TEST(SpectralFunctions, MatchGaussQuadratureAtComplexK) {
  const ComplexFunction f = Manufactured::around(0).f;
  const TransformPair pair(confocal(0.3, 0.6), f);
  for (const Side side : both_sides) {
    for (const Complex k : {Complex(2), Complex(-3), Complex(0.4, 1.3), Complex(-2.5, -0.7)}) {
      const auto integrand = [&](double phi) {
        const Complex w = std::polar(side == outer ? 1 : 0.6, phi);
        return f(w + 0.09 / w) * std::sqrt(1.0 - 0.09 / (w * w)) * std::exp(-imaginary_unit * k * phi) /
               two_pi;
      };
      Complex sum = 0;
      for (int panel = -8; panel < 8; ++panel) {
        sum += boost::math::quadrature::gauss<double, 30>::integrate(integrand, 1 + pi * panel / 8,
                                                                     1 + pi * (panel + 1) / 8);
      }
      EXPECT_THAT(pair.spectral_function(side, k, 1),
                  IsNear(sum, 1e-13 * std::exp(4.2 * std::abs(k.imag()))));
    }
  }
}

TEST(TransformPair, AgreesWithTheSeriesAndTheClosedFormAllRoundTheRing) {
  for (const DomainPtr& domain : {eccentric({0.1, 0.05}, 0.35), confocal(0.25, 0.6), two_ellipses()}) {
    const Manufactured exact = Manufactured::around(0);
    const Solution solution =
        solve(exact.problem(domain, Condition::real, Condition::imag), {.N = 768}).solution;
    const TransformPair pair = TransformPair::of(solution);
    const TransformPair slope = TransformPair::of_derivative(solution);
    for (const double angle : angles()) {
      // These points have arg w = angle, or nearly.
      BoundaryPoints far(*domain, outer);
      BoundaryPoints near(*domain, inner);
      far.place(Basis::conformal, {&angle, 1});
      near.place(Basis::conformal, {&angle, 1});
      for (const double share : {0.1, 0.85}) {
        const Complex z = near.z()[0] + share * (far.z()[0] - near.z()[0]);
        EXPECT_THAT(solution(z), IsNear(exact.f(z), 1e-11));
        for (const Contour contour : all_contours) {
          EXPECT_THAT(pair(z, {contour}).value, IsNear(solution(z), 1e-11));
          EXPECT_THAT(slope(z, {contour}).value, IsNear(exact.derivative(z), 1e-9));
        }
      }
    }
  }
}

TEST(TransformPair, ReachesLargeKWithoutOverflowAndSaysWhenItCannot) {
  const ComplexFunction f = Manufactured::around(0).f;
  const TransformPair pair(annulus(0.3), f);
  for (const Complex z : {std::polar(0.998, 2.0), std::polar(0.3006, -1.0)}) {
    for (const Contour contour : all_contours) EXPECT_THAT(pair(z, {contour}).value, IsNear(f(z), 1e-11));
  }
  const Complex close = std::polar(1 - 1e-9, 2.0);
  EXPECT_THROW(static_cast<void>(pair(close)), TooNearBoundary);
  EXPECT_THAT(pair(close, {Contour::opened}).value, IsNear(f(close), 1e-11));
  EXPECT_THROW(static_cast<void>(pair(1, {Contour::opened})), TooNearBoundary);
  EXPECT_THROW(static_cast<void>(pair(0.1)), InputError);
}

TEST(TransformPair, MeetsALooserToleranceWithFewerEvaluations) {
  const ComplexFunction f = Manufactured::around(0).f;
  const TransformPair pair(annulus(0.3), f);
  const Complex z(0.5, 0.7);
  for (const Contour contour : all_contours) {
    const Integral rough = pair(z, {contour, 1e-5});
    EXPECT_THAT(rough.value, IsNear(f(z), 3e-5));
    EXPECT_LT(rough.evaluations, pair(z, {contour}).evaluations);
  }
}

TEST(CircularPair, RecoversFunctionsWithNoHoleOrThree) {
  const std::vector<Circle> holes{{{0.5, 0}, 0.2}, {{-0.4, 0.4}, 0.15}, {{-0.1, -0.6}, 0.1}};
  const ComplexFunction entire = [](Complex z) { return std::exp(z) / (z - 1.5); };
  const ComplexFunction f = [&](Complex z) {
    return entire(z) + 0.1 / (z - 0.55) + 0.01 / std::pow(z - holes[1].centre, 2) +
           std::exp(0.05 / (z - holes[2].centre));
  };
  for (const Complex z :
       {Complex(0), Complex(0.2, 0), Complex(-0.7, 0.4), Complex(-0.9, -1e-12), Complex(0.3, -0.8)}) {
    for (const Contour contour : all_contours) {
      EXPECT_THAT(CircularPair(entire)(z, {contour}).value, IsNear(entire(z), 1e-12));
      EXPECT_THAT(CircularPair(f, holes)(z, {contour}).value, IsNear(f(z), 1e-12));
    }
  }
  EXPECT_THROW(static_cast<void>(CircularPair(f, holes)(0.5)), InputError);
}

TEST(DerivativePair, RecoversALogarithmRoundTheHole) {
  const Complex strength(1.5, -0.5);
  const ComplexFunction single_valued = Manufactured::around(0).f;
  const ComplexFunction slope = [&](Complex z) {
    return Manufactured::around(0).derivative(z) + strength / z;
  };
  for (const DomainPtr& domain : {eccentric(0.1, 0.3), confocal(0.2, 0.4)}) {
    const DerivativePair pair(domain, slope);
    Complex round_trip = 0;
    for (int j = 0; j < 3; ++j) {
      const Complex from = std::polar(j == 1 ? 0.6 : 0.75, two_pi * j / 3);
      const Complex to = std::polar(j == 0 ? 0.6 : 0.75, two_pi * (j + 1) / 3);
      const Complex step = pair.difference(to, from).value;
      EXPECT_THAT(step,
                  IsNear(single_valued(to) - single_valued(from) + strength * std::log(to / from), 1e-12));
      round_trip += step;
    }
    EXPECT_THAT(round_trip, IsNear(strength * Complex(0, two_pi), 1e-12));
  }
}

}  // namespace
}  // namespace szego::test
