// Seeded problems with known solutions, over domains, conditions, nearness to an eigenvalue, thinness, place,
// level and tolerance.

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <iostream>
#include <string>
#include <utility>
#include <vector>

#include "base/numerics/reductions.hpp"
#include "support/exact_quantities.hpp"
#include "support/general.hpp"
#include "support/trials.hpp"

namespace szego::test {
namespace {

/// u has this error and size. Whatever else the closed form gives is compared too.
Trial trial_of(const Report& report, const Options& options, double error, double size,
               const std::vector<double>& fluxes, const ExactQuantities& exact) {
  const Quantities& found = report.quantities;
  Trial trial{report, {{"u", error, 0, report.error_estimate, size}}, options};
  const auto compare = [&](const char* name, Complex value, Complex expected, double estimate,
                           double beside = 0) {
    if (!std::isnan(expected.real()))
      trial.comparisons.push_back({name, value, expected, estimate, beside, exact.rounding});
  };
  for (std::size_t j = 0; j < found.errors.fluxes.size() && !exact.fluxes.empty(); ++j)
    compare("flux", fluxes[j], exact.fluxes[j], found.errors.fluxes[j],
            std::fmax(exact.energy / size, largest_modulus(exact.fluxes)));
  // A force may be what is left of far larger stresses, and so has no size to be judged by.
  for (std::size_t j = 0; j < exact.forces.size(); ++j)
    compare("force", found.forces.at(j), exact.forces[j], found.errors.forces.at(j), infinity);
  for (std::size_t j = 0; j < exact.capacitances.size(); ++j)
    compare("capacitance", found.capacitances.at(j), exact.capacitances[j], found.errors.capacitances.at(j));
  compare("energy", found.energy, exact.energy, found.errors.energy);
  compare("largest_field", found.largest_field, exact.largest_field, found.errors.largest_field);
  if (!std::isnan(exact.corner_coefficient))
    compare("corner_coefficient", found.corners.at(0).coefficient, exact.corner_coefficient,
            found.errors.corner_coefficient);
  return trial;
}

class Trials : Dice {
 public:
  Trials(unsigned seed, bool on_panels) : Dice(seed), on_panels_(on_panels) {
    options_.tolerance = decades(-12, -3);
    if (!on_panels && pick(4) == 0) options_.N = 4 << pick(5);
  }

  Trials& by_digits() {
    options_.N.reset();
    options_.digits = digits_like(options_.tolerance);
    return *this;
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
    Trial trial =
        on_ring({eccentric(0.3, 0.3), robin(exact, biot), exact.boundary(Condition::neumann)}, exact);
    trial.may_fail = biot < 1e-8;
    return trial;
  }

  /// With u = 0 on the inner circle, mode k has ∂u/∂n = k·coth(k·log(1/r))·u on the outer one.
  Trial near_eigenvalue() {
    const double r = between(0.3, 0.7);
    const double k = 1 + pick(5);
    const double detuning = (pick(2) == 0 ? 1 : -1) * decades(-12, -1);
    const double a = -k / std::tanh(-k * std::log(r)) + detuning;
    const Manufactured exact = Manufactured::around(0.1, 1, 0.4);
    Trial trial = on_ring({annulus(r), robin(exact, a), exact.boundary(Condition::dirichlet)}, exact);
    trial.may_fail = std::abs(detuning) < 1e-7;
    return trial;
  }

  Trial polygon_with_holes() {
    const RandomDomain domain(roll());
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

  /// u = level + c·ρ^λ·sin λθ or cos λθ in a sector, anywhere in the plane.
  Trial sector() {
    const double angle = between(0.1, 1.95) * pi;
    const unsigned insulated_sides = pick(3);
    const double power = pi / angle * (1 + pick(2) * pick(2) - (insulated_sides == 1 ? 0.5 : 0));
    const Complex arm = std::polar(decades(-3, 3), between(0, two_pi));
    const Complex tip = somewhere(std::abs(arm));
    const double level = some_level();
    const double c = between(0.5, 2);
    const auto u = [=](const WallPoint& at) {
      const Complex w = (at.z - tip) / arm;
      const double phase = power * (std::arg(w * std::polar(1.0, -angle / 2)) + angle / 2);
      return level + c * (insulated_sides == 2 ? std::cos(phase) : std::sin(phase));
    };
    Wall wall{
        "sector",
        {Outline::polygon(
            {tip, {tip + arm, tip + arm * std::polar(1.0, angle / 2)}, tip + arm * std::polar(1.0, angle)})},
        {Condition::dirichlet, u}};
    for (const Index side : {0, 2}) {
      const bool is_insulated = insulated_sides > (side == 0 ? 1 : 0);
      wall.parts.push_back({[side](const WallPoint& at) { return at.side == side ? 1 : 0; },
                            is_insulated ? WallCondition{Condition::neumann, 0.0}
                                         : WallCondition{Condition::dirichlet, level}});
    }
    return against({{wall}},
                   {.fluxes = {0},
                    .energy = c * c * power * angle / 2,
                    .forces = {0},
                    .largest_field = power < 1 ? infinity : c * power / std::abs(arm),
                    .corner_coefficient = power < 1 ? c / std::pow(std::abs(arm), power) : not_a_number});
  }

  /// By their line charges.
  Trial two_wires() {
    const double radius = 1 - decades(-3, -0.1);
    const Complex arm = std::polar(decades(-3, 3), between(0, two_pi));
    const Complex middle = somewhere(std::abs(arm));
    const double level = some_level();
    const double spacing = std::acosh(1 / radius);
    const double focus = std::sqrt((1 - radius) * (1 + radius));
    const double capacity = pi / spacing;
    const Complex pull = pi / (4 * spacing * spacing * focus) / std::conj(arm);
    options_.capacitance = true;
    return against({{held_at("left", Outline::circle(middle - arm, radius * std::abs(arm)), level),
                     held_at("right", Outline::circle(middle + arm, radius * std::abs(arm)), level + 1)},
                    true},
                   {.fluxes = {-capacity, capacity},
                    .energy = capacity,
                    .forces = {pull, -pull},
                    .largest_field = focus / (2 * spacing * radius * (1 - radius) * std::abs(arm)),
                    .capacitances = {capacity, -capacity, -capacity, capacity}});
  }

  /// A line charge beside an earthed rod. The far field has the charge, and the solve finds its image.
  Trial charge_and_rod() {
    const double distance = 1 + decades(-3, 0.5);
    const Complex arm = std::polar(decades(-3, 3), between(0, two_pi));
    const Complex centre = somewhere(std::abs(arm));
    const Complex charge = centre + distance * arm;
    return against({{held_at("rod", Outline::circle(centre, std::abs(arm)), 0)},
                    true,
                    [=](Complex z) { return std::log((z - charge) / (z - centre)); },
                    [=](Complex z) { return 1.0 / (z - charge) - 1.0 / (z - centre); }},
                   {.fluxes = {two_pi},
                    .forces = {two_pi / (distance - 1 / distance) / std::conj(arm)},
                    .largest_field = (distance + 1) / (distance - 1) / std::abs(arm)});
  }

  /// Joukowski's lift on a plate, with the circulation's cut along the plate.
  Trial lifting_plate() {
    const double attack = between(-1, 1);
    const Complex arm = std::polar(decades(-3, 3), between(0, two_pi));
    const Complex centre = arm * between(0, 3);
    const double lift = two_pi * std::sin(attack);
    const auto root = [=](Complex z) {
      return std::sqrt((z - centre) / arm - 1.0) * std::sqrt((z - centre) / arm + 1.0);
    };
    const Complex stream = -imaginary_unit * std::polar(1.0, -attack) / arm;
    return against({{held_at("plate", Outline::slit({centre - arm, centre + arm}), 0)},
                    true,
                    [=](Complex z) {
                      return stream * (z - centre) + lift / two_pi * std::log((z - centre) / arm + root(z));
                    },
                    [=](Complex z) { return stream + lift / two_pi / root(z) / arm; }},
                   {.fluxes = {-lift},
                    .forces = {lift * imaginary_unit * std::polar(1.0, attack) / std::conj(arm)},
                    .largest_field = infinity});
  }

  /// u = Re (1 − z)^α in the disc, whose energy is the sum of πk times the squares of the binomials.
  Trial rough_data() {
    const double power = between(0.2, 2.5);
    const auto u = [power](Complex z) { return std::pow(1.0 - z, power).real(); };
    options_.tolerance = std::max(options_.tolerance, 1e-10);
    return against({{{"disc", {Outline::circle(0, 1)}, {Condition::dirichlet, u}}}},
                   {.energy = pi * std::tgamma(2 * power) / std::pow(std::tgamma(power), 2),
                    .largest_field = power < 1 ? infinity : power * std::exp2(power - 1)});
  }

 private:
  Complex somewhere(double size) { return std::polar(pick(2) * size * decades(0, 6), between(0, two_pi)); }
  double some_level() { return pick(2) * decades(0, 6); }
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
    return trial_of(result.report, options_, result.report.error,
                    std::abs(exact.f(problem.domain->at(outer, 0).z)),
                    {result.report.flux, -result.report.flux}, quantities_of(exact, as_general(problem)));
  }

  Trial on_walls(GeneralProblem problem, const Manufactured& exact) const {
    problem.exact_f = exact.f;
    return against(problem, quantities_of(exact, problem));
  }

  [[nodiscard]] Trial against(const GeneralProblem& problem, const ExactQuantities& exact) const {
    const GeneralResult result = solve(problem, options_, MPI_COMM_SELF);
    std::vector<double> fluxes;
    for (const WallReport& wall : result.walls) fluxes.push_back(wall.flux);
    return trial_of(result.report, options_, problem.exact_f ? result.report.error : 0, 1, fluxes, exact);
  }

  bool on_panels_;
  Options options_{.max_N = 20'000};
};

struct Family {
  std::string name;
  Trial (Trials::*make)();
  bool on_panels;
  unsigned count;
  /// Rounding leaves it so few digits that some cases must refuse those that are asked for.
  bool is_ill_conditioned = false;
};

class ErrorEstimate : public testing::TestWithParam<Family> {};

TEST_P(ErrorEstimate, BoundsTheErrorAndIsOfUse) {
  const Family& family = GetParam();
  judge_trials(family.name, family.count,
               [&](unsigned seed) { return (Trials(seed, family.on_panels).*family.make)(); });
}

std::vector<Family> families() {
  return {Family{"Rings", &Trials::ordinary_ring, false, 150},
          Family{"ThinRings", &Trials::thin_ring, false, 100, true},
          Family{"WeakRobin", &Trials::weak_robin, false, 40, true},
          Family{"Eigenvalues", &Trials::near_eigenvalue, false, 60, true},
          Family{"RingsOnPanels", &Trials::ordinary_ring, true, 50},
          Family{"ThinRingsOnPanels", &Trials::thin_ring, true, 15, true},
          Family{"WeakRobinOnPanels", &Trials::weak_robin, true, 20, true},
          Family{"EigenvaluesOnPanels", &Trials::near_eigenvalue, true, 25, true},
          Family{"Polygons", &Trials::polygon_with_holes, true, 30},
          Family{"Channels", &Trials::long_channel, true, 20},
          Family{"Sectors", &Trials::sector, true, 80},
          Family{"TwoWires", &Trials::two_wires, true, 30},
          Family{"ChargesAndRods", &Trials::charge_and_rod, true, 30},
          Family{"LiftingPlates", &Trials::lifting_plate, true, 20},
          Family{"RoughData", &Trials::rough_data, true, 30}};
}

INSTANTIATE_TEST_SUITE_P(Seeded, ErrorEstimate, testing::ValuesIn(families()),
                         [](const auto& info) { return info.param.name; });

// In the first, the estimate misses its aim by a little. In the others a column of Richardson's table turns,
// at a corner where the solution is smooth.
TEST(ErrorEstimateOfPolygons, HoldsForSomeRareOnes) {
  constexpr std::array seeds{221U, 241U, 259U, 427U, 445U};
  judge_trials("rare polygons", seeds.size(),
               [&](unsigned k) { return Trials(seeds.at(k), true).polygon_with_holes(); });
}

TEST(SeededDigits, ProblemsHaveThemWithSharpEstimates) {
  std::vector<double> excesses;
  for (const Family& family : families()) {
    const std::vector<double> found =
        judge_trials(family.name + " by digits", family.count / 3, [&](unsigned seed) {
          Trial trial = (Trials(seed, family.on_panels).by_digits().*family.make)();
          trial.may_fail = trial.may_fail || family.is_ill_conditioned;
          return trial;
        });
    excesses.insert(excesses.end(), found.begin(), found.end());
  }
  EXPECT_GT(excesses.size(), 50);
  EXPECT_LT(median_of(excesses), most_median_excess);
  std::cout << "median " << median_of(excesses) << " of " << excesses.size() << "\n";
}

}  // namespace
}  // namespace szego::test
