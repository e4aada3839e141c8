#include "panels/border/border.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/reductions.hpp"
#include "panels/border/corners.hpp"
#include "panels/border/cutting.hpp"
#include "panels/border/layout.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

// Closer to an end than this, t might round to the neighbouring face's.
constexpr double margin_of_t = 16 * epsilon * two_pi;
// Where a·length is this many times b, a Robin condition acts like Dirichlet's.
constexpr double stiff_ratio = 10;
constexpr int points_to_classify = 24;

void list_rules(const Wall& wall, Border& border) {
  border.rules.push_back({&wall.condition, wall.name});
  for (std::size_t part = 0; part < wall.parts.size(); ++part)
    border.rules.push_back({&wall.parts[part].condition, fmt::format("{}.part{}", wall.name, part)});
}

void require_one_family(const Border& border) {
  for (const Rule& rule : border.rules) {
    if ((rule.condition->condition >= Condition::dirichlet) == border.is_laplace()) continue;
    throw InputError(rule.key + ".condition",
                     "all boundaries take real or imag, or all take dirichlet, neumann, robin or floating");
  }
}

void classify_robin(Face& face, Border& border) {
  std::array<double, points_to_classify> depths{};
  for (int j = 0; j < points_to_classify; ++j) depths[j] = (j + 0.5) / points_to_classify;
  const auto [data, a, b, noise] = border.given(face, false, depths);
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
  const Condition condition = border.condition(face);
  face.given = condition == Condition::imag ? Given::imaginary_part : Given::real_part;
  if (condition == Condition::neumann || condition == Condition::robin) face.given = Given::flux;
  if (condition == Condition::robin) classify_robin(face, border);
  if (condition == Condition::dirichlet) border.biot = infinity;
}

/// The middle of the given values, if that is far from zero beside their spread. Robin's condition gives the
/// value data/a, from which the other walls' flux may draw u away.
void choose_levels(Border& border) {
  constexpr std::array depths{0.13, 0.47, 0.81};
  ValueRange real_parts;
  ValueRange imaginary_parts;
  ValueRange floating;
  ValueRange ambient;
  double other_flux = 0;
  for (const Face& face : border.faces) {
    const auto [data, a, b, noise] = border.sample(face, false, depths);
    const bool floats = border.condition(face) == Condition::floating;
    if (floats) other_flux += std::abs(border.rules[face.rule].condition->flux);
    for (std::size_t j = 0; j < depths.size(); ++j) {
      if (face.given == Given::real_part) (floats ? floating : real_parts).include(data[j]);
      if (face.given == Given::imaginary_part) imaginary_parts.include(data[j]);
      if (face.given == Given::flux && a[j] != 0) ambient.include(data[j] / a[j]);
      if (a[j] == 0) other_flux += face.length * std::abs(data[j] / b[j]) / depths.size();
    }
  }
  const auto level_of = [](const ValueRange& range, double more_spread = 0) {
    return range.spread() + more_spread < range.size() / 2 ? (range.least + range.most) / 2 : 0;
  };
  border.level = {level_of(real_parts), level_of(imaginary_parts)};
  if (border.biot > 0 && border.biot < infinity && border.opposite_ratio == 0)
    border.level = level_of(ambient, other_flux / border.biot);
  border.floating_level = -level_of(floating);
}

}  // namespace

WallPoint Face::point(bool from_end, double depth) const {
  depth = within_margins(from_end, depth);
  const double s = from_end ? 1 - depth : depth;
  const Complex z =
      std::isnan(edge.sweep()) && !is_distant ? edge.point(s) : edge.place(from_end, depth).high;
  const Complex velocity = edge.velocity(s);
  const double t_margin = std::min(0.5, margin_of_t / std::abs(edge.t1 - edge.t0));
  const auto [t, side] = edge.label(std::lerp(edge.t0, edge.t1, std::clamp(s, t_margin, 1 - t_margin)));
  return {z, -times_i(velocity) / modulus(velocity), t, side};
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
    rests[j] = edge.place(from_end, within_margins(from_end, depths[j])) - points[j].z;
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

Box Border::box_of(const Loop& loop) const {
  Box box;
  for (Index face = loop.first; face < loop.end; ++face) box.include(faces[face].edge.box());
  return box;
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
  const Complex part = face.given == Given::imaginary_part ? imaginary_unit : 1;
  const double own_level = condition(face) == Condition::floating ? -floating_level : dot(level, part);
  for (std::size_t j = 0; j < depths.size(); ++j) {
    values.data[j] = std::fma(-values.a[j], own_level, values.data[j]);
    if (!far) continue;
    const Complex velocity = face.edge.velocity(from_end ? 1 - depths[j] : depths[j]);
    const Complex normal = -times_i(velocity) / modulus(velocity);
    const ExtendedPoint z = face.edge.place(from_end, depths[j]);
    const auto [f, derivative] = far.on_wall(z, normal);
    if (values.a[j] != 0) values.data[j] -= values.a[j] * dot(f, part);
    if (values.b[j] != 0) values.data[j] -= values.b[j] * (derivative * normal).real();
    if (!std::isfinite(values.data[j]))
      throw InputError("domain.far", "it is not finite on the boundary, at z = " + brief(z.high));
    values.noise =
        std::fmax(values.noise, epsilon * (std::abs(values.a[j] * f) + std::abs(values.b[j] * derivative)));
  }
  return values;
}

Border make_border(const GeneralProblem& problem, double tolerance, Index survey_points) {
  const std::vector<std::vector<Path>> paths = lay_out(problem);
  Border border{&problem, {}, {}, {}, {}, 0, survey_points, {}};
  std::vector<Index> first_rules;
  Box box;
  for (std::size_t wall = 0; wall < paths.size(); ++wall) {
    first_rules.push_back(std::ssize(border.rules));
    list_rules(problem.walls[wall], border);
    for (const Path& path : paths[wall]) box.include(path.box());
  }
  border.extent = box.extent();
  border.far = {problem.far, problem.far_derivative, border.extent};
  require_one_family(border);
  for (Index wall = 0; wall < std::ssize(paths); ++wall)
    cut_wall(wall, paths[wall], first_rules[wall], tolerance, border);
  for (Face& face : border.faces) classify(face, border);
  choose_levels(border);
  border.corners = find_corners(border, tolerance);
  return border;
}

Border with_conditions(Border border, std::span<const WallCondition> conditions, double tolerance) {
  for (std::size_t j = 0; j < conditions.size(); ++j) {
    border.rules[j].condition = &conditions[j];
    border.rules[j].ranges[0] = {};
  }
  border.far = {};
  border.level = border.floating_level = border.biot = border.opposite_ratio = 0;
  for (Face& face : border.faces) {
    face.far_flux = face.far_flux_error = 0;
    face.is_robin = face.is_stiff = false;
    classify(face, border);
    for (const double datum : border.given(face, false, std::array{0.3, 0.7}).data)
      border.rules[face.rule].ranges[0].include(datum);
  }
  border.corners = find_corners(border, tolerance);
  border.is_trusted = true;
  return border;
}

Border with_capacitor_data(Border border) {
  static const std::array<WallCondition, 2> plates{
      {{Condition::dirichlet, 0.0}, {Condition::dirichlet, 1.0}}};
  border.rules.resize(plates.size());
  for (Face& face : border.faces) face.rule = face.loop == 0 ? 0 : 1;
  return with_conditions(std::move(border), plates, epsilon);
}

}  // namespace szego
