#include "panels/border/border.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/reductions.hpp"
#include "panels/border/corners.hpp"
#include "panels/border/cutting.hpp"
#include "panels/border/known_parts.hpp"
#include "panels/border/layout.hpp"
#include "panels/border/levels.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

// Closer to an end than this, t might round to the neighbouring face's.
constexpr double margin_of_t = 16 * epsilon * two_pi;
// Where a·length is this many times b, a Robin condition acts like Dirichlet's.
constexpr double stiff_ratio = 10;
constexpr int points_to_classify = 24;

/// Returns the first of each wall.
std::vector<Index> list_rules(Border& border) {
  static const std::array<WallCondition, 2> stand_ins{
      {{Condition::neumann, 0.0}, {Condition::dirichlet, 0.0}}};
  std::vector<Index> first_rules;
  for (const Wall& wall : border.problem->walls) {
    first_rules.push_back(std::ssize(border.rules));
    border.rules.push_back({&wall.condition, wall.name});
    for (Index part = 0; part < std::ssize(wall.parts); ++part)
      border.rules.push_back({&wall.parts[part].condition,
                              fmt::format("{}.part{}", wall.name, part),
                              {},
                              wall.parts[part].name.empty() ? -1 : part});
  }
  for (const Rule& rule : border.rules) {
    if (is_schwarz(rule.condition->condition) != border.is_laplace()) continue;
    throw InputError(rule.key + ".condition",
                     "all boundaries take real or imag, or all take dirichlet, neumann, robin or floating");
  }
  for (Face& face : border.faces) face.rule = std::ssize(border.rules) + (face.role == Role::follow ? 1 : 0);
  for (const WallCondition& condition : stand_ins) border.rules.push_back({&condition, "domain"});
  return first_rules;
}

/// For a border of walls alone, with a constant source.
void let_holes_float(Border& border) {
  for (const Cell& cell : border.cells) {
    for (Index loop = cell.first_loop + 1; loop < cell.end_loop; ++loop) {
      Path path;
      for (Index face = border.loops[loop].first; face < border.loops[loop].end; ++face) {
        path.edges.push_back(border.faces[face].edge);
        border.faces[face].rule = std::ssize(border.rules_of_walls());
      }
      const double flux = -path.area() * border.problem->source.constant().value_or(0);
      const auto floating = std::make_shared<const WallCondition>(
          WallCondition{.condition = Condition::floating, .flux = flux});
      border.rules.insert(border.rules.end() - 2,
                          {floating.get(), border.name_of_loop(loop), {}, -1, floating});
    }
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

void classify_robin(Face& face, Border& border) {
  std::array<double, points_to_classify> depths{};
  for (int j = 0; j < points_to_classify; ++j) depths[j] = (j + 0.5) / points_to_classify;
  auto [data, a, b, noise] = border.given(face, false, depths);
  for (double& coefficient : b) coefficient *= border.cell_of(face).sigma();
  const Rule& rule = border.rules[face.rule];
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
    face.is_robin = face.is_robin || a[j] != 0;
    face.is_stiff = face.is_stiff || std::abs(a[j]) * face.length > stiff_ratio * std::abs(b[j]);
  }
  if (has_b) return;
  face.given = Given::real_part;
  face.is_robin = face.is_stiff = false;
}

void classify(Face& face, Border& border) {
  if (face.role != Role::wall) {
    face.is_robin = face.role == Role::follow && face.resistance > 0;
    face.is_stiff =
        face.is_robin && face.length > stiff_ratio * face.resistance * border.cell_of(face).sigma();
    face.given = face.role == Role::follow && !face.is_robin ? Given::real_part : Given::flux;
    return;
  }
  const Condition condition = border.condition(face);
  face.given = condition == Condition::imag ? Given::imaginary_part : Given::real_part;
  if (condition == Condition::neumann || condition == Condition::robin) face.given = Given::flux;
  if (condition == Condition::robin) classify_robin(face, border);
  if (condition == Condition::dirichlet) border.biot = infinity;
}

/// The known part at a point of a face: its f without the level and the uniform field, and σ∂u/∂n.
struct KnownValue {
  Complex f = 0;
  double flux = 0;
  /// Of which rounding takes its share.
  double size_of_f = 0, size_of_flux = 0;
};

KnownValue known_value(const Border& border, const Cell& cell, const ExtendedPoint& z, Complex normal) {
  KnownValue known;
  if (cell.has_far) {
    const auto [f, derivative] = border.far.on_wall(z, normal);
    known = {f, cell.sigma() * (derivative * normal).real(), std::abs(f),
             cell.sigma() * std::abs(derivative)};
  }
  if (cell.particular.is_zero()) return known;
  const auto [u, gradient] =
      cell.particular.has_source() ? cell.particular.of_source(z) : ParticularSolution::Local{};
  const Complex current = cell.medium.current(gradient + cell.particular.slope);
  return {known.f + u, known.flux + dot(current, normal), known.size_of_f + std::abs(u),
          known.size_of_flux + modulus(current)};
}

/// What the twin's known part gives a face, less its own uniform field. Far off the two uniform fields
/// cancel.
KnownValue known_of_twin(const Border& border, const Face& face, const ExtendedPoint& z, Complex normal) {
  const Cell& own = border.cell_of(face);
  const Cell& other = border.cell_of(border.faces[face.twin]);
  KnownValue known = known_value(border, other, z.moved(-face.shift), -normal);
  known.f += (other.level - own.level).real() + dot(border.gradient, face.shift) +
             (other.particular.offset - own.particular.offset) +
             dot(other.particular.slope - own.particular.slope, z.high);
  return known;
}

void require_no_anchor_under_gradient(const Border& border) {
  for (const Face& face : border.faces) {
    if (border.gradient == 0.0 || face.role != Role::wall || border.condition(face) == Condition::floating)
      continue;
    if (face.holds_value() || face.is_robin)
      throw InputError(border.rules[face.rule].key + ".condition",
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
      face.wall >= 0 ? border.rules[face.rule].key + ".data" : "domain.far",
      fmt::format("along '{}', which has no end, {} settle far off, so no bounded solution exists",
                  border.name_of(face),
                  border.far ? "the conditions less the far field do not" : "the data do not"));
}

}  // namespace

WallPoint Face::point(bool from_end, double depth) const {
  depth = within_margins(from_end, depth);
  const double s = from_end ? 1 - depth : depth;
  const Complex z =
      std::isnan(edge.sweep()) && !is_distant ? edge.point(s) : edge.place(from_end, depth).high;
  const Complex velocity = edge.velocity(from_end, depth);
  const double t_margin = std::min(0.5, margin_of_t / std::abs(edge.t1 - edge.t0));
  const auto [t, side] = edge.label(std::lerp(edge.t0, edge.t1, std::clamp(s, t_margin, 1 - t_margin)));
  return {z - shift, -times_i(velocity) / modulus(velocity), t, side};
}

void Face::evaluate(const RealFunctionOfPoints& function, bool from_end, std::span<const double> depths,
                    std::span<double> values) const {
  std::vector<WallPoint> points(depths.size());
  std::ranges::transform(depths, points.begin(), [&](double depth) { return point(from_end, depth); });
  function(points, values);
  if (!is_distant) return;
  // Each point lies between doubles, and the function is interpolated between its values at those.
  const std::vector<double> plain(values.begin(), values.end());
  std::vector<double> beside(points.size());
  std::vector<Complex> rests(points.size());
  for (std::size_t j = 0; j < points.size(); ++j)
    rests[j] = edge.place(from_end, within_margins(from_end, depths[j])).moved(-shift) - points[j].z;
  for (const Complex axis : {Complex(1), imaginary_unit}) {
    std::vector<WallPoint> moved = points;
    for (std::size_t j = 0; j < points.size(); ++j) {
      const double rest = dot(rests[j], axis);
      const double part = dot(points[j].z, axis);
      if (std::abs(rest) > epsilon * length)
        moved[j].z += axis * (std::nextafter(part, rest * infinity) - part);
    }
    function(moved, beside);
    for (std::size_t j = 0; j < points.size(); ++j) {
      if (moved[j].z != points[j].z)
        values[j] += dot(rests[j], axis) / dot(moved[j].z - points[j].z, axis) * (beside[j] - plain[j]);
    }
  }
}

const std::string& Border::name_of(const Cell& cell) const {
  return cell.region >= 0 ? problem->regions[cell.region].name : rules.back().key;
}

const std::string& Border::name_of(const Face& face) const {
  if (face.wall >= 0) return problem->walls[face.wall].name;
  return name_of(face.twin >= 0 && cell_of(faces[face.twin]).region > cell_of(face).region
                     ? cell_of(faces[face.twin])
                     : cell_of(face));
}

Box Border::box_of(const Loop& loop) const {
  const Medium& medium = cell_of(faces[loop.first]).medium;
  Box all;
  for (const Face& face : faces_of(loop)) {
    const auto [low, high] = face.edge.box();
    for (const Complex z : {low, high, Complex(low.real(), high.imag()), Complex(high.real(), low.imag())})
      all.include(medium.to_plane(z));
  }
  return all;
}

bool Border::has_constant_samples(const Face& face) const {
  const auto is_bare = [](const Cell& cell) { return !cell.has_far && cell.particular.is_zero(); };
  return (face.role == Role::horizon && frame.passes_far_field) ||
         (has_constant_data(face) && is_bare(cell_of(face)) &&
          (!face.is_interface() || is_bare(cell_of(faces[face.twin]))));
}

bool Border::has_constant_data(const Face& face) const {
  const WallCondition& given = *rules[face.rule].condition;
  if (given.condition == Condition::floating) return true;
  return given.data.constant() &&
         (given.condition != Condition::robin || (given.a.constant() && given.b.constant()));
}

ConditionValues Border::given(const Face& face, bool from_end, std::span<const double> depths) const {
  const Rule& rule = rules[face.rule];
  const WallCondition& given = *rule.condition;
  const double flux_share = given.condition == Condition::neumann ? 1 : 0;
  ConditionValues values{std::vector<double>(depths.size()), std::vector(depths.size(), 1 - flux_share),
                         std::vector(depths.size(), flux_share)};
  const auto evaluate = [&](const WallFunction& function, const char* name, int which,
                            std::span<double> out) {
    if (function.constant() && std::isfinite(*function.constant()))
      return std::fill(out.begin(), out.end(), *function.constant());
    face.evaluate(
        [&](auto points, auto found) {
          function.real_values(points, rule.key + name, found, rule.ranges[which].size());
        },
        from_end, depths, out);
  };
  if (given.condition != Condition::floating) evaluate(given.data, ".data", 0, values.data);
  if (given.condition == Condition::robin) {
    evaluate(given.a, ".a", 1, values.a);
    evaluate(given.b, ".b", 2, values.b);
    for (std::size_t j = 0; j < depths.size() && face.given == Given::real_part; ++j)
      values.data[j] /= std::exchange(values.a[j], 1);
  }
  values.noise = has_constant_data(face) ? 0 : epsilon * largest_modulus(values.data);
  return values;
}

ConditionValues Border::sample(const Face& face, bool from_end, std::span<const double> depths) const {
  ConditionValues values = given(face, from_end, depths);
  const Cell& cell = cell_of(face);
  const Complex part = face.given == Given::imaginary_part ? imaginary_unit : 1;
  const double level = condition(face) == Condition::floating ? -floating_level - dot(gradient, face.shift)
                                                              : dot(cell.level, part);
  const bool is_bare = (face.role == Role::horizon && frame.passes_far_field) ||
                       (!face.is_interface() && !cell.has_far && cell.particular.is_zero());
  for (std::size_t j = 0; j < depths.size(); ++j) {
    double& data = values.data[j];
    double& a = values.a[j];
    double& b = values.b[j];
    if (face.role == Role::follow) b = face.resistance;
    if (face.role == Role::wall) data = std::fma(-a, level, data);
    if (is_bare && cell.medium.is_isotropic()) {
      b *= cell.sigma();
      continue;
    }
    const Complex velocity = face.edge.velocity(from_end, depths[j]);
    const Complex normal = -times_i(velocity) / modulus(velocity);
    const ExtendedPoint z = face.edge.place(from_end, depths[j]);
    KnownValue own = is_bare ? KnownValue{} : known_value(*this, cell, z, normal);
    if (face.is_interface()) {
      const KnownValue other = known_of_twin(*this, face, z, normal);
      data = face.role == Role::lead ? -other.flux : other.f.real();
      own.size_of_f += other.size_of_f;
      own.size_of_flux += face.role == Role::lead ? other.size_of_flux : 0;
    } else if (!is_bare) {
      own.f += cell.particular.offset + dot(cell.particular.slope, z.high);
      own.size_of_f += std::abs(dot(cell.particular.slope, z.high));
    }
    if (a != 0) data -= a * dot(own.f, part);
    if (b != 0) data -= b * own.flux;
    if (!std::isfinite(data))
      throw InputError("domain.far", "it is not finite on the boundary, at z = " + brief(z.high));
    values.noise =
        std::fmax(values.noise, epsilon * (std::abs(a) * own.size_of_f + std::abs(b) * own.size_of_flux));
    b *= cell.sigma() *
         (cell.medium.is_isotropic() ? 1 : modulus(cell.medium.to_plane(normal * imaginary_unit)));
  }
  return values;
}

Border make_border(const GeneralProblem& problem, double tolerance, Index survey_points, Posing posing,
                   double least_echo) {
  Border border = lay_out(problem, std::max(tolerance, least_echo));
  border.posing = posing;
  border.is_trusted = posing == Posing::circulating && problem.unbounded && border.frame.kind == Frame::none;
  border.survey_points = survey_points;
  border.far = {problem.far, problem.far_derivative, border.extent};
  border.gradient = problem.lattice ? problem.lattice->gradient : 0;
  const std::vector<Index> first_rules = list_rules(border);
  if (!border.is_laplace()) require_plain_schwarz_problem(border);
  cut_walls(first_rules, tolerance, border);
  if (posing == Posing::twisted) let_holes_float(border);
  for (Face& face : border.faces) classify(face, border);
  require_no_anchor_under_gradient(border);
  add_known_parts(border);
  choose_levels(border);
  if (border.frame.kind == Frame::horizon && !border.frame.is_channel) require_settled_data(border);
  border.corners = find_corners(border, tolerance);
  return border;
}

Border with_conditions(Border border, std::span<const WallCondition> conditions, double tolerance,
                       Complex gradient) {
  for (std::size_t j = 0; j < conditions.size(); ++j) {
    border.rules[j].condition = &conditions[j];
    border.rules[j].ranges[0] = {};
    border.rules[j].named_part = -1;
  }
  border.far = {};
  border.gradient = gradient;
  border.level = border.floating_level = border.biot = border.opposite_ratio = 0;
  for (Cell& cell : border.cells)
    cell = {cell.region, cell.first_loop, cell.end_loop, cell.is_unbounded, cell.medium, cell.shift};
  for (Face& face : border.faces) {
    face.known_flux = face.known_flux_error = 0;
    face.is_robin = face.is_stiff = false;
    classify(face, border);
    for (const double datum : border.given(face, false, std::array{0.3, 0.7}).data)
      border.rules[face.rule].ranges[0].include(datum);
  }
  if (!border.is_plain()) choose_levels(border);
  border.corners = find_corners(border, tolerance);
  border.is_trusted = true;
  return border;
}

Border with_capacitor_data(Border border) {
  static const std::array<WallCondition, 2> plates{
      {{Condition::dirichlet, 0.0}, {Condition::dirichlet, 1.0}}};
  border.cells[0].medium = Medium();
  for (Face& face : border.faces) face.rule = face.loop == 0 ? 0 : 1;
  return with_conditions(std::move(border), plates, epsilon);
}

}  // namespace szego
