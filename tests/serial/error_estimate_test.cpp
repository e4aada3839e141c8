// Seeded problems with known solutions, over domains, conditions, nearness to an eigenvalue, thinness and
// tolerance.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <random>
#include <string>
#include <vector>

#include "support/general.hpp"

namespace szego::test {
namespace {

struct Trial {
  Report report;
  double error, size;
};

class Trials {
 public:
  Trials(unsigned seed, bool on_panels) : random_(seed), on_panels_(on_panels) {
    options_.tolerance = decades(-12, -3);
    if (!on_panels && pick(4) == 0) options_.N = 4 << pick(5);
  }

  Trial ordinary_ring() {
    const double r0 = between(0.05, 0.5);
    const Complex z0 = std::polar(between(0, 0.9 - r0), between(0, two_pi));
    const double r = between(0.3, 0.9);
    return pick(2) == 0 ? with_any_conditions(eccentric(z0, r0), z0)
                        : with_any_conditions(confocal(r * between(0.1, 0.7), r), 0);
  }

  Trial thin_ring() { return with_any_conditions(annulus(1 - decades(on_panels_ ? -3 : -9, -1)), 0); }

  Trial weak_robin() {
    const Manufactured exact = Manufactured::around(0.3, 1, 0.4);
    const double biot = decades(-9, -2);
    return on_ring({eccentric(0.3, 0.3), robin(exact, biot), exact.boundary(Condition::neumann)}, exact);
  }

  /// With u = 0 on the inner circle, mode k has ∂u/∂n = k·coth(k·log(1/r))·u on the outer one.
  Trial near_eigenvalue() {
    const double r = between(0.3, 0.7);
    const double k = 1 + pick(5);
    const double a = -k / std::tanh(-k * std::log(r)) + (pick(2) == 0 ? 1 : -1) * decades(-12, -1);
    const Manufactured exact = Manufactured::around(0.1, 1, 0.4);
    return on_ring({annulus(r), robin(exact, a), exact.boundary(Condition::dirichlet)}, exact);
  }

  Trial polygon_with_holes() {
    const RandomDomain domain(random_());
    const Manufactured exact = Manufactured::around(domain.centres[0], 1, 0.4);
    GeneralProblem problem = domain.problem();
    for (Wall& wall : problem.walls)
      wall.condition = condition_of(exact, laplace_condition(), decades(-2, 3), 1);
    return on_walls(problem, exact);
  }

  Trial long_channel() {
    const double length = decades(0.5, 2.3);
    const Manufactured exact = Manufactured::around({length / 3, length / 2}, length);
    const Outline channel = Outline::polygon({0.0, length, Complex(length, 1), imaginary_unit});
    Wall wall{"wall", {channel}, condition_of(exact, Condition::neumann)};
    if (pick(2) == 0)
      wall.parts.push_back({[](const WallPoint& at) { return at.side == 3 ? 1 : 0; },
                            condition_of(exact, Condition::dirichlet)});
    return on_walls({{wall}}, exact);
  }

 private:
  unsigned pick(unsigned count) { return random_() % count; }
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(random_()) / 0x1p32;
  }
  double decades(double low, double high) { return std::pow(10.0, between(low, high)); }
  Condition laplace_condition() {
    return std::array{Condition::dirichlet, Condition::neumann, Condition::robin}.at(pick(3));
  }

  static Boundary robin(const Manufactured& exact, double a) {
    return exact.boundary(
        Condition::robin, [a](double) { return a; }, [](double) { return 1.0; });
  }

  Trial with_any_conditions(const DomainPtr& domain, Complex pole) {
    const bool is_schwarz = pick(4) == 0;
    const Manufactured exact = Manufactured::around(pole, 1, is_schwarz ? 0 : 0.4);
    const auto any = [&] {
      if (is_schwarz) return exact.boundary(pick(2) == 0 ? Condition::real : Condition::imag);
      const auto a = [size = decades(-2, 2), swing = between(0, 1)](double t) {
        return size * (1 + swing * std::cos(t));
      };
      return exact.boundary(laplace_condition(), a, [](double) { return 1.0; });
    };
    return on_ring({domain, any(), any()}, exact);
  }

  Trial on_ring(Problem problem, const Manufactured& exact) const {
    if (on_panels_) return on_walls(as_general(problem), exact);
    problem.exact_f = exact.f;
    const Result result = solve(problem, options_, MPI_COMM_SELF);
    return {result.report, result.report.error, std::abs(exact.f(problem.domain->at(outer, 0).z))};
  }

  Trial on_walls(GeneralProblem problem, const Manufactured& exact) const {
    problem.exact_f = exact.f;
    const GeneralResult result = solve(problem, options_, MPI_COMM_SELF);
    return {result.report, result.report.error, 1};
  }

  std::mt19937 random_;
  bool on_panels_;
  Options options_{.max_N = 20'000};
};

struct Family {
  std::string name;
  Trial (Trials::*make)();
  bool on_panels;
  unsigned count;
};

class ErrorEstimate : public testing::TestWithParam<Family> {};

TEST_P(ErrorEstimate, BoundsTheErrorAndIsTypicallyNearIt) {
  const auto& [name, make, on_panels, count] = GetParam();
  std::vector<double> excesses;
  double worst = 0;
  unsigned failures = 0;
  for (unsigned seed = 0; seed < count; ++seed) {
    Trials trials(seed, on_panels);
    const auto [report, error, size] = (trials.*make)();
    EXPECT_LE(error, 10 * report.error_estimate)
        << fmt::format("seed {}: defect {:.1e}, N = {} {}", seed, report.defect, report.N, report.message);
    if (getenv("SZD"))
      printf(" => err %.0e est %.0e %s\n", error, report.error_estimate, report.message.c_str());  // DEBUG
    worst = worse(worst, error / report.error_estimate);
    excesses.push_back(report.error_estimate / worse(error, 10 * epsilon * size));
    failures += report.ok ? 0 : 1;
  }
  std::ranges::sort(excesses);
  EXPECT_LT(excesses[count / 2], 100);
  EXPECT_LT(failures, count / 2);
  fmt::print(
      "{}: {} problems, {} fail; error/estimate is at most {:.2g}; estimate/error has the median {:.2g}\n",
      name, count, failures, worst, excesses[count / 2]);
}

INSTANTIATE_TEST_SUITE_P(Seeded, ErrorEstimate,
                         testing::Values(Family{"Rings", &Trials::ordinary_ring, false, 150},
                                         Family{"ThinRings", &Trials::thin_ring, false, 100},
                                         Family{"WeakRobin", &Trials::weak_robin, false, 40},
                                         Family{"Eigenvalues", &Trials::near_eigenvalue, false, 60},
                                         Family{"RingsOnPanels", &Trials::ordinary_ring, true, 50},
                                         Family{"ThinRingsOnPanels", &Trials::thin_ring, true, 15},
                                         Family{"WeakRobinOnPanels", &Trials::weak_robin, true, 20},
                                         Family{"EigenvaluesOnPanels", &Trials::near_eigenvalue, true, 25},
                                         Family{"Polygons", &Trials::polygon_with_holes, true, 30},
                                         Family{"Channels", &Trials::long_channel, true, 20}),
                         [](const auto& info) { return info.param.name; });

}  // namespace
}  // namespace szego::test
