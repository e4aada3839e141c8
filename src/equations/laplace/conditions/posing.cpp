#include "equations/laplace/conditions/posing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <span>
#include <utility>

#include "base/numerics/reductions.hpp"
#include "base/text/strings.hpp"
#include "equations/laplace/conditions/far_horizon.hpp"
#include "equations/laplace/conditions/known_parts.hpp"
#include "equations/laplace/conditions/levels.hpp"
#include "equations/laplace/conditions/singular_corners.hpp"
#include "mesh/cutting.hpp"
#include "mesh/lay_out.hpp"

namespace szego {
namespace {

// Where a·length is this many times b, a Robin condition acts like Dirichlet's.
constexpr double stiff_ratio = 10;
constexpr int points_to_classify = 24;

/// Returns the first of each wall.
std::vector<Index> list_rules(Border& border) {
  const auto kept = [](const WallCondition& given) { return std::make_shared<const WallCondition>(given); };
  std::vector<Index> first_rules;
  for (const Wall& wall : border.problem->walls) {
    first_rules.push_back(std::ssize(border.rules));
    border.rules.push_back({kept(wall.condition), wall.name});
    for (Index part = 0; part < std::ssize(wall.parts); ++part)
      border.rules.push_back({kept(wall.parts[part].condition),
                              part_key(wall, part),
                              {},
                              wall.parts[part].name.empty() ? -1 : part});
  }
  for (const Rule& rule : border.rules) {
    if (is_schwarz(rule.condition->condition) != border.is_laplace()) continue;
    throw InputError(rule.key + ".condition",
                     "all boundaries take real or imag, or all take dirichlet, neumann, robin or floating");
  }
  return first_rules;
}

std::vector<WallFormula> formulas_of(Rule& rule) {
  const WallCondition& given = *rule.condition;
  std::vector<WallFormula> formulas;
  if (given.condition != Condition::floating)
    formulas.push_back({given.data, rule.key + ".data", rule.ranges[0]});
  if (given.condition != Condition::robin) return formulas;
  formulas.push_back({given.a, rule.key + ".a", rule.ranges[1]});
  formulas.push_back({given.b, rule.key + ".b", rule.ranges[2]});
  return formulas;
}

/// Cuts the walls where their conditions change or break, and gives each face its rule.
void assign_rules(std::span<const Index> first_rules, double tolerance, Border& border) {
  cut_walls([&](Index wall, Index part) { return formulas_of(border.rules[first_rules[wall] + 1 + part]); },
            tolerance, border);
  border.conditions.resize(border.faces.size());
  border.known_fluxes = SparseList<KnownFlux>(border.faces.size());
  for (const Face& face : border.faces) {
    if (face.role == Role::wall) border.on(face).rule = first_rules[face.wall] + 1 + face.part;
  }
}

void require_plain_schwarz_problem(const Border& border) {
  const GeneralProblem& problem = *border.problem;
  const Cell& cell = border.cells[0];
  if (border.cells.size() == 1 && border.frame.kind == Frame::none && problem.regions.empty() &&
      !source_of(border, cell) && cell.medium.is_isotropic() && cell.sigma() == 1)
    return;
  throw InputError(border.rules[0].key + ".condition",
                   "real and imag ask for one holomorphic function, so they do not go with regions, a "
                   "conductivity, a source, "
                   "layers, periods or several pieces; use dirichlet or neumann");
}

void classify_robin(const Face& face, Border& border) {
  std::array<double, points_to_classify> depths{};
  for (int j = 0; j < points_to_classify; ++j) depths[j] = (j + 0.5) / points_to_classify;
  auto [data, a, b, noise] = border.given(face, false, depths);
  for (double& coefficient : b) coefficient *= border.cell_of(face).sigma();
  const Rule& rule = border.rule_of(face);
  bool has_b = false;
  for (int j = 0; j < points_to_classify; ++j) {
    const auto vanishes = [&](const std::vector<double>& values) {
      return values[j] == 0 || (j > 0 && values[j] * values[j - 1] < 0);
    };
    if (vanishes(a) && vanishes(b)) {
      throw InputError(rule.key + ".a",
                       fmt::format("a and b both vanish near z = {}, so nothing is prescribed there",
                                   brief(face.edge.point(depths[j]))));
    }
    if (a[j] * b[j] < 0) border.opposite_ratio = std::max(border.opposite_ratio, std::abs(a[j] / b[j]));
    border.biot += a[j] == 0 ? 0 : std::abs(a[j] / b[j]) * face.length / points_to_classify;
    has_b = has_b || b[j] != 0;
    border.on(face).is_robin = border.on(face).is_robin || a[j] != 0;
    border.on(face).is_stiff =
        border.on(face).is_stiff || std::abs(a[j]) * face.length > stiff_ratio * std::abs(b[j]);
  }
  if (has_b) return;
  border.on(face).given = Given::real_part;
  border.on(face).is_robin = border.on(face).is_stiff = false;
}

void classify(const Face& face, Border& border) {
  if (face.role != Role::wall) {
    border.on(face).is_robin = face.role == Role::dirichlet_side && face.resistance > 0;
    border.on(face).is_stiff = border.on(face).is_robin &&
                               face.length > stiff_ratio * face.resistance * border.cell_of(face).sigma();
    border.on(face).given =
        face.role == Role::dirichlet_side && !border.on(face).is_robin ? Given::real_part : Given::flux;
    return;
  }
  const Condition condition = border.condition(face);
  border.on(face).given = condition == Condition::imag ? Given::imaginary_part : Given::real_part;
  if (condition == Condition::neumann || condition == Condition::robin) border.on(face).given = Given::flux;
  if (condition == Condition::robin) classify_robin(face, border);
  if (condition == Condition::dirichlet) border.biot = infinity;
}

void require_no_anchor_under_gradient(const Border& border) {
  for (const Face& face : border.faces) {
    if (border.gradient == 0.0 || face.role != Role::wall || border.condition(face) == Condition::floating)
      continue;
    if (border.holds_value(face) || border.on(face).is_robin)
      throw InputError(border.rule_of(face).key + ".condition",
                       "it ties u to the same value in every cell, while domain.gradient makes u grow from "
                       "cell to cell; set "
                       "gradient = 0, or let the boundary float");
  }
}

/// Beside a half-plane, what is left of the data must settle along a line without end. A flux that is given
/// beyond the horizon is lost, and counts as an error.
void require_settled_data(Border& border) {
  constexpr double far_off = 1e3;
  constexpr double unsettled = 1e-2;
  double near_size = 0;
  double lost = 0;
  std::pair<double, const Face*> worst{0, nullptr};
  for (const Face& face : border.faces) {
    if (face.role == Role::horizon) continue;
    const auto [data, a, b, noise] = border.sample(face, false, std::array{0.1, 0.9});
    const double change =
        std::abs(data[1] - (a[0] != 0 ? data[0] : 0)) / (std::abs(a[0]) + std::abs(b[0]) / face.length);
    const double rounding = 16 * noise / (std::abs(a[0]) + std::abs(b[0]) / face.length);
    if (face.length < far_off * border.extent) {
      near_size =
          std::max({near_size, change, a[0] != 0 ? std::abs(data[0] / a[0]) : 0, rounding / epsilon / 16});
    } else if (modulus(face.edge.start() - border.frame.origin) > border.frame.radius / 4 &&
               change > std::max(worst.first, rounding)) {
      worst = {change, &face};
    }
    if (face.role == Role::wall && a[0] == 0 &&
        modulus(face.edge.start() - border.frame.origin) > border.frame.radius / 4)
      lost += change;
  }
  if (near_size > 0) border.frame.truncation += lost / near_size;
  if (worst.first <= unsettled * near_size) return;
  const Face& face = *worst.second;
  throw InputError(
      face.wall >= 0 ? border.rule_of(face).key + ".data" : "domain.far",
      fmt::format("along '{}', which has no end, {} settle far off, so no bounded solution exists",
                  border.name_of(face),
                  border.far ? "the conditions less the far field do not" : "the data do not"));
}

/// Each of a load's conditions gets the name and the ranges of a rule that it replaces.
void renumber_rules(const Load& load, Border& border) {
  std::vector<Rule> rules(load.conditions.size());
  for (const Face& face : border.faces) {
    if (face.role != Role::wall) continue;
    const Index number = load.condition_of(face);
    if (!rules[number].condition) rules[number] = border.rule_of(face);
    border.on(face).rule = number;
  }
  border.rules = std::move(rules);
}

}  // namespace

Border make_border(const GeneralProblem& problem, double tolerance, Index survey_points,
                   const Amendment& amend, const Echo& echo) {
  Border border{lay_out(
      problem, horizon_for(problem, {std::max(tolerance, echo.share), echo.is_in_drawing}, tolerance))};
  border.known_parts.resize(border.cells.size());
  border.survey_points = survey_points;
  border.far = {problem.far, problem.far_derivative, border.extent};
  border.gradient = problem.lattice ? problem.lattice->gradient : 0;
  const std::vector<Index> first_rules = list_rules(border);
  if (!border.is_laplace()) require_plain_schwarz_problem(border);
  assign_rules(first_rules, tolerance, border);
  if (amend) amend(border);
  for (const Face& face : border.faces) classify(face, border);
  require_no_anchor_under_gradient(border);
  add_known_parts(border);
  choose_levels(border);
  if (border.frame.kind == Frame::horizon && !border.frame.is_channel) require_settled_data(border);
  find_singular_corners(border, tolerance);
  return border;
}

Load mean_gradient(const Border& border, Complex gradient, std::string purpose) {
  Load load{.purpose = std::move(purpose), .conditions = {}, .gradient = gradient};
  for (const Rule& rule : border.rules)
    load.conditions.push_back({rule.condition->condition, 0.0, rule.condition->a, rule.condition->b});
  return load;
}

Load unit_voltage(const Border& border, Index wall, std::string purpose) {
  Load load = mean_gradient(border, 0, std::move(purpose));
  for (const Face& face : border.faces) {
    if (face.wall == wall && border.condition(face) == Condition::dirichlet)
      load.conditions[border.on(face).rule].data = 1.0;
  }
  return load;
}

Load unit_flux(const Border& border, Index wall, std::string purpose) {
  Load load = mean_gradient(border, 0, std::move(purpose));
  for (const Face& face : border.faces) {
    if (face.wall == wall && face.part < 0) load.conditions[border.on(face).rule].flux = 1;
  }
  return load;
}

Border with_load(Border border, const Load& load, double tolerance) {
  if (load.condition_of) renumber_rules(load, border);
  for (std::size_t j = 0; j < load.conditions.size(); ++j) {
    border.rules[j].condition = std::make_shared<const WallCondition>(load.conditions[j]);
    border.rules[j].ranges[0] = {};
    border.rules[j].named_part = -1;
  }
  if (load.is_in_vacuum) border.cells[0].medium = Medium();
  border.far = {};
  border.gradient = load.gradient;
  border.level = border.floating_level = border.biot = border.opposite_ratio = 0;
  border.known_parts.assign(border.cells.size(), {});
  border.known_fluxes = SparseList<KnownFlux>(border.faces.size());
  for (const Face& face : border.faces) {
    border.on(face) = {.rule = border.on(face).rule};
    classify(face, border);
    if (face.role != Role::wall) continue;
    for (const double datum : border.given(face, false, std::array{0.3, 0.7}).data)
      border.rules[border.on(face).rule].ranges[0].include(datum);
  }
  if (!border.is_plain()) choose_levels(border);
  find_singular_corners(border, tolerance);
  border.checks_balance = false;
  return border;
}

}  // namespace szego
