// Seeded problems with materials, lattices, endless walls, fins, torsion and lift. Each is moved, turned and
// scaled, and compared with a closed form or with its mirror image.

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <iostream>
#include <map>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "base/least_squares/resolve_options.hpp"
#include "equations/laplace/questions/answers.hpp"
#include "support/general.hpp"
#include "support/trials.hpp"

namespace szego::test {
namespace {

/// Where a problem that is drawn at unit size round w = 0 is put.
struct Placement {
  Complex origin = 0, arm = 1;

  [[nodiscard]] Complex operator()(Complex w) const { return origin + arm * w; }
  [[nodiscard]] Complex back(Complex z) const { return (z - origin) / arm; }
  [[nodiscard]] double size() const { return std::abs(arm); }
  /// How far rounding may move a point, at unit size.
  [[nodiscard]] double blur() const { return 4 * epsilon * (1 + std::abs(origin / arm)); }

  [[nodiscard]] std::vector<Vertex> vertices(const std::vector<Complex>& points) const {
    std::vector<Vertex> placed;
    placed.reserve(points.size());
    for (const Complex w : points) placed.emplace_back((*this)(w));
    return placed;
  }
  [[nodiscard]] Outline polygon(const std::vector<Complex>& points) const {
    return Outline::polygon(vertices(points));
  }
  [[nodiscard]] Outline slit(Complex from, Complex to) const { return Outline::slit(vertices({from, to})); }
  [[nodiscard]] Outline box(Complex low, Complex high) const {
    return polygon({low, {high.real(), low.imag()}, high, {low.real(), high.imag()}});
  }
  [[nodiscard]] Outline circle(Complex centre, double radius) const {
    return Outline::circle((*this)(centre), radius * size());
  }
  [[nodiscard]] Outline layer(double above, double below) const {
    return Outline::layer(origin.imag() + size() * above, origin.imag() + size() * below);
  }
};

class PlacedTrials : Dice {
 public:
  PlacedTrials(unsigned seed, bool asks_digits)
      : Dice(seed), tolerance_(decades(-12, -4)), asks_digits_(asks_digits) {
    // Only the default settles for the rounding level, which beside a slit is a little above it.
    if (tolerance_ < 10 * default_tolerance) tolerance_ = default_tolerance;
  }

  /// u = Re A·exp w below a line and Re B·exp w above it, with any contrast, contact and rim.
  Trial laminate() {
    const Placement at = anywhere();
    const double lower = some_conductivity();
    const double upper = lower * decades(-3, 3);
    const double contact = pick(2) * decades(-2, 1) / lower;
    const Complex below(between(0.5, 1), between(-1, 1) * std::min(1.0, upper / lower));
    const Complex above(below.real() - contact * lower * below.imag(), below.imag() * lower / upper);
    const auto f = [=](Complex w) { return (w.imag() > 0 ? above : below) * std::exp(w); };
    const double a = decades(-2, 2) * lower / at.size();
    const bool is_held = contact == 0 && pick(2) == 0;
    const auto data = [=](const WallPoint& point) {
      const Complex w = at.back(point.z);
      const double flux = (w.imag() > 0 ? upper : lower) * (f(w) * point.normal / at.arm).real();
      return is_held ? f(w).real() : a * f(w).real() + flux;
    };
    GeneralProblem problem{{{"rim",
                             {at.box({0, -0.5}, {1, 0.3})},
                             {is_held ? Condition::dirichlet : Condition::robin, data, a, 1.0}}}};
    problem.conductivity = lower;
    problem.regions = {{"top", {at.box(-2, {2, 2})}, upper, {}, contact * at.size()}};
    solve(problem);
    const double energy =
        (std::exp(2) - 1) / 2 * (0.5 * lower * std::norm(below) + 0.3 * upper * std::norm(above));
    const double largest = std::exp(1) * std::max(std::abs(below), std::abs(above));
    compare_u(at, {{0.4, 0.2}, {0.5, -0.3}, {0.3, 0.05}}, f, largest);
    compare("flux", result_.walls[0].flux, 0, errors().fluxes[0], energy / largest);
    compare("energy", found().energy, energy, errors().energy);
    compare("largest_field", found().largest_field, largest / at.size(), errors().largest_field);
    // Rounding in the data, beside a weakly cooled rim, leaves few digits.
    trial_.may_fail = !is_held && at.blur() * upper / (a * at.size()) > 1e-9;
    return trial_;
  }

  /// A heated core in a sleeve, with a contact resistance between them.
  Trial heated_cable() {
    const Placement at = anywhere();
    const double sleeve = some_conductivity();
    const double core = sleeve * decades(-4, 4);
    const double radius = between(0.2, 0.9);
    const double contact = pick(2) * decades(-3, 2) / sleeve;
    const double heat = pi * radius * radius * sleeve;
    GeneralProblem problem{{held_at("rim", at.circle(0, 1), 0)}};
    problem.conductivity = sleeve;
    problem.regions = {
        {"core", {at.circle(0, radius)}, core, sleeve / std::norm(at.arm), contact * at.size()}};
    solve(problem);
    const auto u = [=](Complex w) -> Complex {
      const double outside = -heat / (two_pi * sleeve) * std::log(std::max(std::abs(w), radius));
      const double inside =
          contact * heat / (two_pi * radius) + sleeve * (radius * radius - std::norm(w)) / (4 * core);
      return outside + (std::abs(w) < radius ? inside : 0);
    };
    compare_u(at, {0, 0.95, Complex(0, radius / 2)}, u, u(0).real());
    compare("flux", result_.walls[0].flux, -heat, errors().fluxes[0]);
    compare("energy", found().energy, heat * heat * (1 / (4 * core) - std::log(radius) / sleeve) / two_pi,
            errors().energy);
    compare("largest_field", found().largest_field, radius / 2 * std::max(1.0, sleeve / core) / at.size(),
            errors().largest_field);
    return trial_;
  }

  /// Bricks that fill the plane, with a contact resistance on each.
  Trial bricks() {
    const Placement at = anywhere();
    const double sigma = some_conductivity();
    const double height = decades(-1, 0.5);
    const double contact = decades(-3, 2) / sigma;
    GeneralProblem problem;
    problem.lattice = Lattice{{at.arm, at.arm * Complex(0, height)}, at.origin};
    problem.regions = {{"brick", {at.box(0, {1, height})}, sigma, {}, contact * at.size()}};
    problem.conductivity = sigma;
    solve(problem);
    compare_tensor(at, 1 / (1 / sigma + 2 * contact), 1 / (1 / sigma + 2 * contact / height));
    return trial_;
  }

  /// Obnosov's square inclusions, which fill a quarter of the plane.
  Trial square_inclusions() {
    tolerance_ = std::max(tolerance_, 1e-9);
    const Placement at = anywhere();
    const double matrix = some_conductivity();
    const double ratio = decades(-2, 2);
    GeneralProblem problem;
    problem.lattice = Lattice{{at.arm, at.arm * imaginary_unit}, at.origin};
    problem.conductivity = matrix;
    problem.regions = {{"square", {at.box({0.2, 0.1}, {0.7, 0.6})}, matrix * ratio}};
    solve(problem);
    const double sigma = matrix * std::sqrt((1 + 3 * ratio) / (3 + ratio));
    compare_tensor(at, sigma, sigma);
    compare("largest_field", found().largest_field, infinity, errors().largest_field);
    compare("corner_exponent", found().corners.at(0).exponent,
            2 / pi * std::acos(std::abs(ratio - 1) / (2 * ratio + 2)), 1e-13);
    return trial_;
  }

  /// By its image, near and very far.
  Trial wire_over_ground() {
    const Placement at = upright();
    const double sigma = some_conductivity();
    const double radius = 1 - decades(-2, -0.1);
    GeneralProblem problem{
        {held_at("ground", at.layer(-infinity, 0), 0), held_at("wire", at.circle(imaginary_unit, radius), 1)},
        true};
    problem.conductivity = sigma;
    solve(problem);
    const double spacing = std::acosh(1 / radius);
    const Complex focus(0, std::sqrt(1 - radius * radius));
    std::vector<Complex> points;
    for (const double distance : {3.0, 1e3, 1e5, 1e7, 1e9})
      points.push_back(std::polar(distance, between(0.1, 3)));
    compare_u(
        at, points, [=](Complex w) { return std::log((w + focus) / (w - focus)) / spacing; }, 1);
    compare("flux", result_.walls[1].flux, two_pi * sigma / spacing, errors().fluxes[1]);
    compare("energy", found().energy, two_pi * sigma / spacing, errors().energy);
    const Complex pull = pi * sigma / (spacing * spacing * focus * at.size());
    compare("force", found().forces[1], pull, errors().forces[1]);
    return trial_;
  }

  /// A stripe at u = 1 on an earthed wall, in the open or some way down a channel.
  Trial stripe() {
    Placement at = upright();
    at.origin = at.size() * Complex(pick(2) * between(-300, 300), between(-1, 1));
    const double height = pick(2) == 0 ? infinity : decades(-0.5, 1);
    const auto data = [=](Complex z) { return std::abs(at.back(z).real()) < 1 ? 1 : 0; };
    GeneralProblem problem{{{"floor", {at.layer(-infinity, 0)}, {Condition::dirichlet, data}}}, true};
    if (std::isfinite(height)) problem.walls.push_back(held_at("roof", at.layer(height, infinity), 0));
    solve(problem);
    const auto map = [=](Complex w) { return std::isfinite(height) ? std::exp(pi * w / height) : w; };
    const auto u = [=](Complex w) -> Complex {
      return std::arg((map(w) - map(1)) / (map(w) - map(-1))) / pi;
    };
    compare_u(at, {{0, 0.2}, {0.7, 0.1}, {-3, 0.3}}, u, 1);
    compare("energy", found().energy, infinity, errors().energy);
    return trial_;
  }

  /// A trace on a board over a ground plane, against the same with its mirror image in place of the plane.
  Trial microstrip() {
    tolerance_ = std::max(tolerance_, 1e-9);
    Placement at = upright();
    at.arm = std::array{2e-4, 0.2, 200.0}.at(pick(3));
    at.origin = at.arm * Complex(between(0, 100), between(0, 10));
    const double permittivity = between(2, 12);
    const double half = between(0.3, 2);
    // 35 µm of copper on 0.2 mm.
    const double top = 1.175;
    const double vacuum = pick(2) == 0 ? 1 : 8.854e-12;
    const Placement plain;
    GeneralProblem pair{{held_at("trace", plain.box({-half, 1}, {half, top}), 1),
                         held_at("image", plain.box({-half, -top}, {half, -1}), -1)},
                        true};
    pair.regions = {{"board", {plain.layer(-1, 1)}, permittivity}};
    const GeneralResult mirrored = solved_closely(pair);
    GeneralProblem problem{
        {held_at("trace", at.box({-half, 1}, {half, top}), 1), held_at("ground", at.layer(-infinity, 0), 0)},
        true};
    problem.conductivity = vacuum;
    problem.regions = {{"board", {at.layer(-infinity, 1)}, vacuum * permittivity}};
    solve(problem);
    const Quantities& expected = mirrored.report.quantities;
    compare_u(
        at, {{0, 0.5}, {3, 2}, {-10, 3e4}}, [&](Complex w) { return mirrored.solution(w); }, 1,
        mirrored.report.error_estimate);
    compare("flux", result_.walls[0].flux, vacuum * mirrored.walls[0].flux, errors().fluxes[0], 0,
            vacuum * expected.errors.fluxes[0]);
    compare("energy", found().energy, vacuum * expected.energy / 2, errors().energy, 0,
            vacuum * expected.errors.energy);
    compare("largest_field", found().largest_field, infinity, errors().largest_field);
    return trial_;
  }

  /// An earthed fin on the floor of a box, perhaps in a dielectric, against the left half.
  Trial fin() {
    const Placement at = anywhere();
    const double height = between(0.1, 0.6);
    const double depth = pick(3) == 0 ? height : between(0.05, 0.7);
    const double sigma = pick(2) == 0 ? 1 : decades(-1, 1);
    const auto posed = [&](const Placement& place, double right) {
      GeneralProblem problem{{held_at("box", place.box(-1, {right, 1}), 0),
                              held_at("fin", place.slit(0, {0, height}), 0),
                              held_at("left", place.circle({-0.5, 0.85}, 0.1), 1)}};
      if (sigma != 1) problem.regions = {{"oil", {place.box({-2, -1}, {2, depth})}, sigma}};
      return problem;
    };
    GeneralProblem half = posed({}, 0);
    half.walls[0].parts = {
        {[](const WallPoint& point) { return point.side == 1 ? 1 : 0; }, {Condition::neumann, 0.0}}};
    const GeneralResult mirrored = solved_closely(half);
    GeneralProblem problem = posed(at, 1);
    problem.walls.push_back(held_at("right", at.circle({0.5, 0.85}, 0.1), 1));
    solve(problem);
    const Quantities& expected = mirrored.report.quantities;
    compare_u(
        at, {{-0.1, 0.02}, {-0.6, 0.5}}, [&](Complex w) { return mirrored.solution(w); }, 1,
        mirrored.report.error_estimate);
    for (const int wall : {0, 1})
      compare("flux", result_.walls[wall].flux, 2 * mirrored.walls[wall].flux, errors().fluxes[wall],
              expected.energy, 2 * expected.errors.fluxes[wall]);
    compare("energy", found().energy, 2 * expected.energy, errors().energy, 0, 2 * expected.errors.energy);
    return trial_;
  }

  /// Saint-Venant's tube, triangle and cracked shaft.
  Trial torsion() {
    const Placement at = anywhere();
    const double bore = between(0.1, 0.95);
    const Complex third = std::polar(1.0, two_pi / 3);
    const unsigned kind = pick(3);
    GeneralProblem section{{{"rim", {kind == 1 ? at.polygon({1, third, third * third}) : at.circle(0, 1)}}}};
    if (kind != 1) section.walls.push_back({"inside", {kind == 0 ? at.circle(0, bore) : at.slit(0, 1)}});
    const Output output = solve(section, {.torsion = true});
    const double tube = pi / 2 * (1 - std::pow(bore, 4));
    const double unit = std::pow(at.size(), 4);
    compare(output, "torsion_constant",
            unit * std::array{tube, 9 * std::sqrt(3) / 80, pi - 64 / (9 * pi)}.at(kind));
    compare(output, "ixx", unit * std::array{tube / 2, 3 * std::sqrt(3) / 32, pi / 4}.at(kind));
    for (const std::string name : {"shear_centre", "centroid"}) {
      const auto [value, error] = figure_of<Complex>(output, name);
      if (kind != 2 || name == "centroid") compare(name, value, at.origin, error, at.size());
    }
    return trial_;
  }

  /// Kármán and Trefftz's airfoil, from the circle about c through 1.
  Trial airfoil() {
    Placement at = anywhere();
    at.origin = at.arm * between(0, 3);
    const double power = 2 - between(0.01, 0.2);
    const Complex c(-between(0.05, 0.2), between(0, 0.1));
    const double attack = between(0.02, 0.3);
    const auto curve = [=](double t) {
      const Complex step = (1.0 - c) * (std::polar(1.0, t) - 1.0);
      return at(power * (2.0 / (1.0 - std::pow(step / (step + 2.0), power)) - 1.0));
    };
    solve(in_a_stream({{"wing", {Outline::curve(curve)}, {Condition::floating}}}, at, attack),
          {.airfoils = {0}});
    const double circulation = 4 * pi * std::abs(1.0 - c) * std::sin(attack - std::arg(1.0 - c));
    compare("flux", result_.walls[0].flux, -circulation, errors().fluxes[0], 1);
    compare("force", found().forces[0], circulation * std::polar(1.0, attack + pi / 2) / std::conj(at.arm),
            errors().forces[0], 1 / at.size());
    return trial_;
  }

  /// A plate in ground effect, against the same with its mirror image.
  Trial plate_over_ground() {
    const Placement at = upright();
    const Complex tail(1, decades(-0.7, 0.3));
    const Complex nose(0, tail.imag() + between(0.05, 0.3));
    const auto plate = [](const char* name, const Outline& outline) {
      return Wall{name, {outline}, {Condition::floating}};
    };
    const Placement plain;
    const GeneralResult mirrored =
        solved_closely(in_a_stream({plate("plate", plain.slit(nose, tail)),
                                    plate("image", plain.slit(std::conj(nose), std::conj(tail)))},
                                   plain, 0),
                       {.airfoils = {0, 1}});
    solve(in_a_stream({plate("plate", at.slit(nose, tail)), held_at("ground", at.layer(-infinity, 0), 0)}, at,
                      0),
          {.airfoils = {0}});
    const Quantities& expected = mirrored.report.quantities;
    compare("flux", result_.walls[0].flux, mirrored.walls[0].flux, errors().fluxes[0], 1,
            expected.errors.fluxes[0]);
    compare("force", found().forces[0], expected.forces[0] / at.size(), errors().forces[0], 1 / at.size(),
            expected.errors.forces[0] / at.size());
    return trial_;
  }

 private:
  /// From microns to kilometres, and up to 10,000 sizes from the origin.
  Placement upright() {
    const double size = decades(-6, 3);
    placement_ = {std::polar(pick(2) * size * decades(0, 4), between(0, two_pi)), size};
    return placement_;
  }

  Placement anywhere() {
    Placement at = upright();
    at.arm *= std::polar(1.0, between(0, two_pi));
    return at;
  }

  /// That of a vacuum, of a number, or of copper.
  double some_conductivity() { return std::array{8.854e-12, 1.0, 5.8e7}.at(pick(3)); }

  static GeneralProblem in_a_stream(std::vector<Wall> walls, const Placement& at, double attack) {
    const Complex stream = -imaginary_unit * std::polar(1.0, -attack) / at.arm;
    return {std::move(walls), true, [=](Complex z) { return stream * (z - at.origin); },
            [=](Complex) { return stream; }};
  }

  static PanelResult answer(const GeneralProblem& problem, const Question& question, Options options) {
    options.max_N = 60'000;
    return answer_question(Comm::self(), problem, question, resolve_panel_options(options), infinity);
  }

  [[nodiscard]] GeneralResult solved_closely(const GeneralProblem& problem,
                                             const Question& question = {}) const {
    GeneralResult result = whole_result(
        answer(problem, question, {.tolerance = tolerance_ < 1e-9 ? default_tolerance : tolerance_ / 100}),
        infinity);
    EXPECT_TRUE(result.report.ok) << result.report.message;
    return result;
  }

  Output solve(const GeneralProblem& problem, const Question& question = {}) {
    // Nothing can be met more closely than the shapes are given.
    if (tolerance_ < placement_.blur()) tolerance_ = 10 * placement_.blur();
    Options options{.tolerance = tolerance_};
    if (asks_digits_) options.digits = digits_like(std::max(tolerance_, 100 * placement_.blur()));
    PanelResult answered = answer(problem, question, options);
    result_ = whole_result(answered, infinity);
    trial_ = {result_.report, {}, options};
    return answered.output;
  }

  [[nodiscard]] const Quantities& found() const { return result_.report.quantities; }
  [[nodiscard]] const QuantityErrors& errors() const { return found().errors; }

  void compare(const std::string& name, Complex value, Complex expected, double estimate, double size = 0,
               double doubt = 0) {
    trial_.comparisons.push_back({name, value, expected, estimate, size, doubt});
  }

  void compare(const Output& output, const std::string& name, double expected) {
    const auto [value, error] = figure_of<double>(output, name);
    compare(name, value, expected, error);
  }

  /// Its value and its estimate. Throws if it lacks either.
  template <class Number>
  static std::pair<Number, double> figure_of(const Output& output, const std::string& name) {
    return {std::get<Number>(std::map(output.values.begin(), output.values.end()).at(name)),
            std::map(output.errors.begin(), output.errors.end()).at(name)};
  }

  /// At the worst of some points.
  void compare_u(const Placement& at, const std::vector<Complex>& points, const ComplexFunction& exact,
                 double size, double doubt = 0) {
    double error = 0;
    for (const Complex w : points)
      error = worse(error, std::abs((result_.solution(at(w)) - exact(at.back(at(w)))).real()));
    compare("u inside", error, 0, result_.report.error_estimate, size, doubt);
  }

  void compare_tensor(const Placement& at, double along, double across) {
    const Complex mirror = (along - across) / 2 * at.arm / std::conj(at.arm);
    const double size = std::max(along, across);
    compare("xx", found().conductivity_xx, (along + across) / 2 + mirror.real(), errors().conductivity, size);
    compare("yy", found().conductivity_yy, (along + across) / 2 - mirror.real(), errors().conductivity, size);
    compare("xy", found().conductivity_xy, mirror.imag(), errors().conductivity, size);
  }

  double tolerance_;
  bool asks_digits_;
  Placement placement_;
  GeneralResult result_{GeneralSolution(nullptr), {}, {}};
  Trial trial_{};
};

struct PlacedFamily {
  std::string name;
  Trial (PlacedTrials::*make)();
  unsigned count;
};

class PlacedErrorEstimate : public testing::TestWithParam<PlacedFamily> {};

TEST_P(PlacedErrorEstimate, BoundsTheErrorAndIsOfUse) {
  const PlacedFamily& family = GetParam();
  judge_trials(family.name, family.count,
               [&](unsigned seed) { return (PlacedTrials(seed, false).*family.make)(); });
}

std::vector<PlacedFamily> placed_families() {
  return {PlacedFamily{"Laminates", &PlacedTrials::laminate, 60},
          PlacedFamily{"HeatedCables", &PlacedTrials::heated_cable, 40},
          PlacedFamily{"Bricks", &PlacedTrials::bricks, 30},
          PlacedFamily{"SquareInclusions", &PlacedTrials::square_inclusions, 15},
          PlacedFamily{"WiresOverGround", &PlacedTrials::wire_over_ground, 30},
          PlacedFamily{"Stripes", &PlacedTrials::stripe, 30},
          PlacedFamily{"Microstrips", &PlacedTrials::microstrip, 10},
          PlacedFamily{"Fins", &PlacedTrials::fin, 20},
          PlacedFamily{"Torsion", &PlacedTrials::torsion, 30},
          PlacedFamily{"Airfoils", &PlacedTrials::airfoil, 20},
          PlacedFamily{"PlatesOverGround", &PlacedTrials::plate_over_ground, 10}};
}

INSTANTIATE_TEST_SUITE_P(Seeded, PlacedErrorEstimate, testing::ValuesIn(placed_families()),
                         [](const auto& info) { return info.param.name; });

TEST(SeededDigits, PlacedProblemsHaveThemWithSharpEstimates) {
  std::vector<double> excesses;
  for (const PlacedFamily& family : placed_families()) {
    const std::vector<double> found =
        judge_trials(family.name + " by digits", family.count / 2,
                     [&](unsigned seed) { return (PlacedTrials(seed, true).*family.make)(); });
    excesses.insert(excesses.end(), found.begin(), found.end());
  }
  EXPECT_GT(excesses.size(), 50);
  EXPECT_LT(median_of(excesses), most_median_excess);
  std::cout << "median " << median_of(excesses) << " of " << excesses.size() << "\n";
}

}  // namespace
}  // namespace szego::test
